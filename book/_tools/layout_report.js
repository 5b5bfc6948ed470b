// Runs in a page of the book. Lists what a reader at this width could not see or read.
async () => {
  const article = document.querySelector("article.bd-article");
  const all = (selector) => [...article.querySelectorAll(selector)].filter((node) => node.checkVisibility());
  const brief = (text) => text.replace(/\s+/g, " ").trim().slice(0, 70);
  const phone = innerWidth < 640;
  const faults = [];
  const equations = [];

  const folds = [...article.querySelectorAll("details:not([open])")];
  const toggled = folds.map((fold) => new Promise((done) => fold.addEventListener("toggle", done)));
  folds.forEach((fold) => (fold.open = true));
  await Promise.all(toggled); // by then, book.js has fitted what they held

  if (document.documentElement.scrollWidth > innerWidth) faults.push("the whole page scrolls sideways");
  for (const error of all("mjx-merror")) faults.push(`bad TeX: ${brief(error.textContent)}`);

  const edge = article.getBoundingClientRect();
  const boxes = all("*:not(svg *, mjx-container *)").filter((node) => node.clientWidth);
  const cropping = boxes.filter((box) => getComputedStyle(box).overflowX !== "visible" && !box.matches("thead"));
  for (const box of cropping.filter((box) => box.scrollWidth > box.clientWidth + 1)) {
    const what = `${box.scrollWidth} px in ${box.clientWidth}: ${brief(box.textContent)}`;
    const cued = box.nextElementSibling?.matches(".scroll-cue") && box.nextElementSibling.checkVisibility();
    if (!phone || !cued) faults.push(`${box.localName}.${box.className} is cut off, ${what}`);
    else if (box.querySelector("table")) faults.push(`a table scrolls, ${what}`);
    else if (box.matches(".math")) equations.push(what);
  }
  for (const node of all("mjx-container, .equation-number, table, img, svg, code, a, input")) {
    const { left, right, width } = node.getBoundingClientRect();
    const outside = width && (right > Math.min(edge.right + 1, innerWidth) || left < edge.left - 1);
    if (outside && !node.closest(".scrolls, .cards thead, .headerlink")) {
      faults.push(`${node.localName} sticks out of the page: ${brief(node.textContent)}`);
    }
  }

  for (const link of document.querySelectorAll(".prev-next-area a")) {
    if (link.scrollWidth > link.clientWidth) faults.push(`a link at the foot is cut off: ${brief(link.textContent)}`);
  }

  for (const formula of all("span.math")) {
    const after = formula.nextSibling;
    if (after?.nodeType !== Node.TEXT_NODE || !/^[.,;:!?)]/.test(after.data)) continue;
    const mark = new Range();
    mark.setStart(after, 0);
    mark.setEnd(after, 1);
    if (mark.getBoundingClientRect().right < formula.querySelector("mjx-container").getBoundingClientRect().right) {
      faults.push(`punctuation is parted from its formula: ${brief(after.data)}`);
    }
  }

  for (const image of all("img, .live svg")) {
    const source = image.previousElementSibling;
    const { smallestText, collisions } = (source?.srcset === image.currentSrc && source?.srcset ? source : image).dataset;
    const name = `figure "${brief(image.alt ?? image.ariaLabel).slice(0, 40)}"`;
    const size = smallestText * image.getBoundingClientRect().width;
    if (size < 10) faults.push(`${name} has text of ${size.toFixed(1)} px`);
    if (collisions) faults.push(`${name}: ${collisions}`);
    if (!smallestText && image.closest(".cell_output")) faults.push(`${name} was not drawn by show()`);
  }

  return { faults, equations };
}
