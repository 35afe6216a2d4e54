// A chart's key, as HTML. Plotly's own wraps into ragged columns and makes it lay a plot out twice.
(() => {
  const h = React.createElement;
  const DASHES = { solid: "none", dot: "2,2", dash: "6,3", dashdot: "6,2,2,2", longdash: "10,3", longdashdot: "10,2,2,2" };
  // The server escapes names for Plotly, which reads them as HTML.
  const plain = (name) => name.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
  // Each in a box of 22 by 12.
  const SYMBOLS = {
    square: "M8 3h6v6h-6z",
    diamond: "M11 2l4 4l-4 4l-4-4z",
    "triangle-up": "M11 2l4 7h-8z",
    "triangle-down": "M11 10l4-7h-8z",
    cross: "M10 2h2v3h3v2h-3v3h-2v-3h-3v-2h3z",
    x: "M7.5 4l1.5-1.5l2 2l2-2l1.5 1.5l-2 2l2 2l-1.5 1.5l-2-2l-2 2l-1.5-1.5l2-2z",
    star: "M11 1l1.2 3.6h3.8l-3 2.2l1.1 3.6l-3.1-2.2l-3.1 2.2l1.1-3.6l-3-2.2h3.8z",
  };

  function swatch({ type, mode, fill, fillcolor, line = {}, marker = {} }) {
    if (type === "bar" || fill) return h("rect", { width: 22, height: 12, fill: fillcolor ?? marker.color });
    if (mode !== "markers") {
      const strokeDasharray = DASHES[line.dash] ?? line.dash;
      return h("path", { d: "M0 6H22", stroke: line.color, strokeWidth: line.width ?? 2, strokeDasharray });
    }
    const colour = marker.color ?? line.color;
    if (SYMBOLS[marker.symbol]) return h("path", { d: SYMBOLS[marker.symbol], fill: colour });
    const hollow = marker.symbol === "circle-open";
    return h("circle", { cx: 11, cy: 6, r: hollow ? 3 : 2, fill: hollow ? "none" : colour, stroke: colour });
  }

  (window.wardcast ??= {}).Key = ({ figure: { data, layout } }) => {
    const listed = layout.showlegend ? data.filter((trace) => trace.showlegend !== false && trace.x.length) : [];
    listed.sort((one, other) => (one.legendrank ?? 0) - (other.legendrank ?? 0));
    const entry = (trace) => h("li", null, h("svg", { width: 22, height: 12 }, swatch(trace)), plain(trace.name));
    return h("ul", { className: "chart-key", "aria-hidden": true }, ...listed.map(entry));
  };
})();
