// Draws the plain HTML that `bundled` in components/elements.py packs into one component.
(() => {
  function element(node) {
    if (!node?.type) return node;
    const { children, ...attributes } = node.props;
    return React.createElement(node.type.toLowerCase(), attributes, ...elements(children));
  }

  const elements = (nodes) => [nodes ?? []].flat(Infinity).map(element);

  (window.wardcast ??= {}).Markup = ({ tree }) =>
    React.useMemo(() => React.createElement(React.Fragment, null, ...elements(tree)), [tree]);
})();
