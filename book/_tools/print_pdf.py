"""Print the built site as one PDF, _build/hcfrep.pdf."""

from chromium import ROOT, open_site, pages, settle

# Gathers every page's article into the open page, with links that stay inside the document.
GATHER = """async (addresses) => {
  const book = document.createElement("div"), contents = document.createElement("ol");
  for (const [number, address] of addresses.entries()) {
    const page = new DOMParser().parseFromString(await (await fetch(address)).text(), "text/html");
    const article = page.querySelector("article.bd-article");
    article.querySelectorAll(".headerlink, script").forEach((node) => node.remove());
    article.querySelectorAll("details").forEach((node) => (node.open = true));
    article.querySelectorAll("[id]").forEach((node) => {
      if (!node.closest("svg")) node.id = `p${number}-${node.id}`;
    });
    for (const link of article.querySelectorAll("a[href]")) {
      const url = new URL(link.getAttribute("href"), address);
      const target = addresses.indexOf(url.origin + url.pathname);
      if (target >= 0) link.setAttribute("href", `#p${target}${url.hash.replace("#", "-")}`);
      else if (url.origin === location.origin) link.removeAttribute("href");
    }
    article.id = `p${number}`;
    article.style.breakAfter = "page";
    const entry = Object.assign(document.createElement("a"), { href: `#p${number}` });
    entry.textContent = article.querySelector("h1").textContent;
    if (number) contents.appendChild(document.createElement("li")).append(entry);
    book.append(article);
  }
  const heading = Object.assign(document.createElement("h2"), { textContent: "Contents" });
  heading.style.breakBefore = "page";
  book.firstChild.append(heading, contents);
  book.className = "bd-content tex2jax_ignore";
  book.style.display = "block";
  document.body.replaceChildren(book);
  await MathJax.typesetPromise([book]);
  await document.fonts.ready;
}"""
FOOTER = '<div style="font-size:8px;width:100%;text-align:center" class="pageNumber"></div>'

with open_site() as (browser, address):
    page = browser.new_page(color_scheme="light")
    page.goto(address + "book/notation.html")  # any page that loads MathJax
    settle(page)
    page.evaluate(GATHER, [address + name for name in pages()])
    target = ROOT / "_build" / "hcfrep.pdf"
    page.pdf(
        path=target,
        format="A4",
        scale=0.82,
        margin=dict.fromkeys(["top", "bottom", "left", "right"], "16mm"),
        print_background=True,
        display_header_footer=True,
        header_template="<span></span>",
        footer_template=FOOTER,
        outline=True,
        tagged=True,
    )
    print(f"Wrote {target}")
