// Sphinx hands a search's words to the page found through localStorage, which can lose them when the
// book is read from a disk. It also looks for them in the address, so put them there too.
document.addEventListener("click", ({ target }) => {
  const link = target.closest?.("ul.search a");
  const words = link && localStorage.getItem("sphinx_highlight_terms");
  if (words) link.search = new URLSearchParams({ highlight: words });
});
