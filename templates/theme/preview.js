// Reloads the preview when it is rebuilt, and puts the reader back where they were.
(async () => {
  const version = document.currentScript.dataset.version;
  history.scrollRestoration = "manual";
  const position = sessionStorage.getItem("position");
  if (position !== null) {
    scrollTo(0, Number(position));
    document.fonts.ready.then(() => scrollTo(0, Number(position)));
  }
  addEventListener("pagehide", () => sessionStorage.setItem("position", scrollY));
  for (;;) {
    try {
      if ((await (await fetch(`/changes?${version}`)).text()) !== version) return location.reload();
    } catch {
      await new Promise((resume) => setTimeout(resume, 1000)); // the server has stopped, and may start again
    }
  }
})();
