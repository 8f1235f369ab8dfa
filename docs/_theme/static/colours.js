// Light or dark, as the reader last chose. It runs before the page is drawn.
document.body.dataset.theme = localStorage.getItem("theme") || "auto";
