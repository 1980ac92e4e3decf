// Draws the charts of any report, and fits them to the screen or to paper.
"use strict";

const PRINT_WIDTH = 680;
const CHART_OPTIONS = {
  displaylogo: false,
  showTips: false,
  modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
};
const IS_TOUCH = matchMedia("(pointer: coarse)").matches;

function draw(chart, { data, layout = {} }) {
  const font = { family: getComputedStyle(document.body).fontFamily, ...layout.font };
  // On a phone, a drag must scroll the page.
  const touch = IS_TOUCH ? { dragmode: false } : {};
  const fitted = { height: 440, ...layout, ...touch, font, width: chart.clientWidth };
  return Plotly.react(chart, data, fitted, CHART_OPTIONS);
}

function drawPictures(within) {
  for (const chart of within.querySelectorAll("figure > .chart")) {
    draw(chart, JSON.parse(chart.nextElementSibling.textContent));
  }
  for (const map of within.querySelectorAll("figure > .map:not([id])")) {
    const drawn = JSON.parse(map.nextElementSibling.textContent);
    new ShapeMap(map, drawn.table).show(drawn);
  }
}

function clear(within) {
  within.querySelectorAll(".js-plotly-plot").forEach((chart) => Plotly.purge(chart));
  within.replaceChildren();
}

function fitCharts(widthOf) {
  for (const chart of document.querySelectorAll(".js-plotly-plot")) {
    const width = widthOf(chart);
    if (width && width !== chart.layout.width) Plotly.relayout(chart, { width });
  }
}

let isPrinting = false;
const fitToScreen = () => isPrinting || fitCharts((chart) => chart.clientWidth);
addEventListener("resize", fitToScreen);
addEventListener("beforeprint", () => {
  isPrinting = true;
  fitCharts(() => PRINT_WIDTH);
});
addEventListener("afterprint", () => {
  isPrinting = false;
  requestAnimationFrame(fitToScreen);
});
drawPictures(document);
fitToScreen(); // a scroll bar may have appeared
