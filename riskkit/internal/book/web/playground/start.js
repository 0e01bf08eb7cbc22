// Starts the playground, and shows the view that the address names: #save-oak, or #experiment&degree=2.

/** @type {Editor} */
let editor;

addEventListener("DOMContentLoaded", async () => {
  try {
    const startWorker = await loadEngine(),
      ask = startWorker();
    /** @type {Start[]} */
    const starts = await ask("starts", {});
    const links = starts.map(({id, title, scene}) => {
      const link = Object.assign(document.createElement("a"), {href: `#${id}`, textContent: title});
      return one(scene.puzzle ? "#puzzles" : "#networks").appendChild(link);
    });
    /** @type {Experiment | undefined} */
    let experiment;
    editor = new Editor(ask);
    const route = async () => {
      const settings = new URLSearchParams(location.hash.slice(1)),
        many = settings.has("experiment");
      for (const [view, shown] of Object.entries({network: !many, experiment: many})) {
        one(`#${view}-view`).hidden = !shown;
        markCurrent(one(`#to-${view}`), shown);
      }
      if (many) {
        experiment ??= new Experiment(startWorker, starts[0].scene.params);
        experiment.run(Object.fromEntries(settings));
        return;
      }
      const start = starts.find(({id}) => settings.has(id)) ?? starts[0];
      links.forEach((link, i) => markCurrent(link, starts[i] === start));
      set(one("#to-network"), {href: `#${start.id}`}); // so that coming back finds the reader's edits
      if (start !== editor.start) await editor.open(start);
    };
    addEventListener("hashchange", route);
    // JupyterLab's viewer gives the page another base address, under which these links would leave it.
    for (const link of document.querySelectorAll("main a[href^='#']")) {
      link.addEventListener("click", event => {
        event.preventDefault();
        location.hash = link.getAttribute("href") ?? "";
      });
    }
    one("#loading").hidden = true;
    await route();
  } catch (error) {
    complain(error);
  }
});
