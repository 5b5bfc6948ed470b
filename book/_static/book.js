// Fits the page to the screen. Without this script, whatever is too wide still scrolls.
"use strict";
{
  const overflows = (box) => box.scrollWidth > box.clientWidth + 1;
  const SMALLEST_FORMULA = 0.8; // of the usual size
  const LONG_TEXT = 28; // characters

  const shrinkFormula = (formula) => {
    formula.style.fontSize = "";
    if (!overflows(formula)) return;
    const scale = (formula.clientWidth - 2) / formula.scrollWidth;
    formula.style.fontSize = `${100 * Math.max(scale, SMALLEST_FORMULA)}%`;
  };

  const mainText = (cell) => {
    const copy = cell.cloneNode(true);
    copy.querySelectorAll("small, .cell-label").forEach((aside) => aside.remove());
    return copy.textContent.trim();
  };
  const longestTitle = (table) => Math.max(...[...table.tBodies[0].rows].map((row) => mainText(row.cells[0]).length));

  const labelCells = (table) => {
    table.classList.toggle("long-titles", longestTitle(table) > LONG_TEXT);
    table.classList.toggle("sentence-titles", longestTitle(table) > 2 * LONG_TEXT);
    const heads = [...(table.tHead?.rows[0].cells ?? [])];
    for (const row of table.tBodies[0].rows) {
      [...row.cells].forEach((cell, column) => {
        if (cell.querySelector(".cell-label")) return;
        const text = cell.textContent.trim();
        cell.classList.toggle("long", mainText(cell).length > LONG_TEXT);
        cell.classList.toggle("blank", !text && !cell.querySelector("mjx-container, img"));
        const label = document.createElement("div");
        label.className = "cell-label";
        label.append(...(heads[column]?.cloneNode(true).childNodes ?? []));
        cell.prepend(label);
      });
    }
  };

  // A table that does not fit is set tighter; if that is not enough, each row becomes a card.
  const fitTable = (table) => {
    const tooWide = () => table.offsetWidth > table.parentElement.clientWidth + 1;
    const isThinColumn = ({ textContent: { length }, offsetWidth }) =>
      (length > 1.5 * LONG_TEXT && offsetWidth < 135) || (length > LONG_TEXT && offsetWidth < 90);
    const isNumber = (cell) => /^[^\p{L}]{1,14}\p{L}{0,3}$/u.test(cell.textContent.trim()); // "83 ± 18 MPa"
    table.querySelectorAll("td").forEach((cell) => isNumber(cell) && cell.classList.add("number"));
    table.classList.remove("tight", "cards");
    if (tooWide()) table.classList.add("tight");
    const squeezed = () => [...table.querySelectorAll("td")].some(isThinColumn) || longestTitle(table) > 4 * LONG_TEXT;
    if (table.offsetWidth && (tooWide() || (innerWidth < 640 && squeezed()))) {
      labelCells(table);
      table.classList.replace("tight", "cards") || table.classList.add("cards");
    }
  };

  // Whatever still scrolls says so, and can be scrolled from the keyboard.
  const cueScrolling = (box) => {
    if (box.nextElementSibling?.matches(".scroll-cue")) box.nextElementSibling.remove();
    box.classList.toggle("scrolls", overflows(box));
    if (!overflows(box)) return;
    box.tabIndex = 0;
    box.insertAdjacentHTML("afterend", '<div class="scroll-cue" aria-hidden="true">scroll sideways ⟷</div>');
  };

  const fit = (part = document) => {
    // What a closed fold holds is fitted when it opens.
    const all = (selector) =>
      [...part.querySelectorAll(`.bd-article :is(${selector})`)].filter((node) => !node.closest("details:not([open])"));
    all("div.math").forEach(shrinkFormula);
    all("table.table, table.dataframe").filter((table) => table.tBodies.length).forEach(fitTable);
    all("div.math, pre, .pst-scrollable-table-container, .output.text_html").forEach(cueScrolling);
  };

  // Fitting moves the text, and the target of a link may lie in a closed fold.
  const revealTarget = () => {
    const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
    for (let fold = target?.closest("details"); fold; fold = fold.parentElement.closest("details")) {
      fold.open = true;
    }
    fit();
    (target?.closest("tr") ?? target)?.scrollIntoView({ behavior: "instant" });
  };

  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    const returning = performance.getEntriesByType("navigation")[0]?.type !== "navigate";
    if (returning) fit();
    else revealTarget();
    addEventListener("hashchange", revealTarget);
    addEventListener("toggle", ({ target }) => target.open && fit(target), { capture: true });
    let fittedWidth = innerWidth; // a phone also reports a resize when its address bar hides
    addEventListener("resize", () => {
      if (innerWidth !== fittedWidth) fit();
      fittedWidth = innerWidth;
    });
    document.documentElement.dataset.fitted = "";
  });

  // The theme leaves the phone's Contents drawer open over the section that was chosen in it.
  addEventListener("click", (event) => event.target.closest("dialog a[href^='#']")?.closest("dialog").close());
}
