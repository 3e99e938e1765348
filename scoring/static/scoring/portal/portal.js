// Draws the figures that the server wrote into the page. It holds no text of its own.
(() => {
  const PAPER_WIDTH = 860;
  const plotlyAddress = document.currentScript.dataset.plotly;

  document.addEventListener("change", ({ target }) => {
    if (target.matches("[data-submit]")) target.form.requestSubmit();
  });
  document.addEventListener("click", ({ target }) => {
    if (target.closest("[data-print]")) print();
    unfold(target.closest("a[href^='#']")?.hash);
  });

  // Not every browser opens a fold when a link leads into it.
  function unfold(hash) {
    const fold = hash && document.getElementById(hash.slice(1))?.closest(".fold");
    if (fold) fold.open = true;
  }
  unfold(location.hash);

  // With a view box, a picture drawn for the screen scales to the paper.
  function makeScalable(plot) {
    for (const svg of plot.querySelectorAll(".main-svg")) {
      svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
    }
  }

  async function draw(plot) {
    const { data, layout } = JSON.parse(document.getElementById(plot.dataset.figure).textContent);
    if (layout.scene && !document.createElement("canvas").getContext("webgl")) {
      plot.hidden = true;
      plot.parentElement.querySelector(".as-table").open = true;
      return;
    }
    await Plotly.newPlot(plot, data, layout, { displayModeBar: false, showTips: false, scrollZoom: false });
    makeScalable(plot);
    plot.on("plotly_click", ({ points: [{ customdata }] }) => {
      if (customdata && !layout.scene) location.assign(customdata);
    });
    let drawn = plot.clientWidth;
    let printing = false;
    function fit(width) {
      if (!width || width === drawn) return;
      drawn = width;
      // Printing does not wait for a promise, but Plotly has resized the picture before it returns one.
      Plotly.relayout(plot, { width }).then(() => makeScalable(plot));
      makeScalable(plot);
    }
    new ResizeObserver(() => printing || fit(plot.clientWidth)).observe(plot);
    addEventListener("beforeprint", () => {
      printing = true;
      fit(plot.closest(".half") ? PAPER_WIDTH / 2 : PAPER_WIDTH);
    });
    addEventListener("afterprint", () => {
      printing = false;
      fit(plot.clientWidth);
    });
  }

  let library;
  async function drawOnceLoaded(plot) {
    library ??= new Promise((onload) => {
      document.head.append(Object.assign(document.createElement("script"), { src: plotlyAddress, onload }));
    });
    await library;
    await document.fonts.ready;
    draw(plot);
  }

  for (const plot of document.querySelectorAll("[data-figure]")) {
    const fold = plot.closest(".fold:not([open])");
    if (fold) fold.addEventListener("toggle", () => drawOnceLoaded(plot), { once: true });
    else drawOnceLoaded(plot);
  }
})();
