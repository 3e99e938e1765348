// Draws the figures that the server wrote into the page. It holds no text of its own.
(() => {
  const plotlyAddress = document.currentScript.dataset.plotly;

  document.addEventListener("change", ({ target }) => {
    if (target.matches("[data-submit]")) target.form.requestSubmit();
  });
  document.addEventListener("click", ({ target }) => {
    if (target.closest("[data-print]")) print();
  });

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
    let width = plot.clientWidth;
    new ResizeObserver(async () => {
      if (matchMedia("print").matches || !plot.clientWidth || plot.clientWidth === width) return;
      width = plot.clientWidth;
      await Plotly.relayout(plot, { width });
      makeScalable(plot);
    }).observe(plot);
  }

  const plots = document.querySelectorAll("[data-figure]");
  if (plots.length) {
    const script = Object.assign(document.createElement("script"), { src: plotlyAddress });
    script.onload = () => document.fonts.ready.then(() => plots.forEach(draw));
    document.head.append(script);
  }
})();
