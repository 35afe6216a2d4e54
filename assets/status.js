// Turns the reports of a page's `draws` functions into one state: loading, waiting (for a fit),
// error or ready. It also asks for the missing fit, and has the page redrawn when that is done.
(() => {
  const wardcast = (window.wardcast ??= {});
  const dash = (window.dash_clientside ??= {});
  // By id: "page" says which page is open, and the others how each of its draws went.
  const reports = {};
  const listeners = new Set();
  let address = null;
  let wanted = null;
  let drawnPath = null;
  let heldBack = null;
  // What the controls show: the URL's query, and what the draws have said about it so far.
  let view = { query: {}, values: {}, options: {}, labels: {}, complete: false };

  const part = (id) => document.getElementById(id);

  function want(request) {
    if (JSON.stringify(request) === JSON.stringify(wanted?.request)) return;
    // Dash files a background call under its arguments, so each must differ from anyone else's.
    wanted = request && { request, ticket: Math.random() };
    if (wanted) dash.set_props("wanted", { data: wanted });
  }

  function update() {
    const { page } = reports;
    const draws = Object.values(reports).filter((report) => report.serial === address.serial);
    const complete = page?.path === address.path && draws.length === page.draws;
    const first = (state) => draws.find((draw) => draw.state === state);
    const merged = (name) => Object.assign({}, ...draws.map((draw) => draw[name]));
    const [error, waiting] = [first("error"), first("waiting")];

    const told = { values: merged("values"), options: merged("options"), labels: merged("labels") };
    view = { query: address.query, complete, ...told };
    if (complete) {
      want(waiting?.wanted);
      document.title = [view.labels.region, page.title, "wardcast"].filter(Boolean).join(" · ");
    }
    if (drawnPath !== address.path) drawnPath = null;
    if (complete && !error && !waiting) drawnPath = address.path;

    let state = complete ? "ready" : "loading";
    if (waiting || (!complete && wanted)) state = "waiting";
    if (error) state = "error";
    Object.assign(part("frame").dataset, { state, drawn: drawnPath ? "yes" : "no", view: address.view });
    const message = error?.message ?? "";
    if (part("message").textContent !== message) part("message").textContent = message;
    part("retry").hidden = !error?.retry;
    for (const listener of listeners) listener();
    if (state === "error") heldBack = null;
    // After React has drawn the rest of the reply.
    if (state === "ready" && heldBack) setTimeout(release, 50);
  }

  // Leaving a box commits it, so a click on Print or CSV would get the figures from before.
  function holdBack(event) {
    const button = event.target.closest?.(".results :is(button, a[download])");
    if (!button || !["loading", "waiting"].includes(part("frame").dataset.state)) return;
    event.preventDefault();
    event.stopPropagation();
    heldBack = button;
  }
  document.addEventListener("click", holdBack, true);

  function release() {
    const button = heldBack;
    heldBack = null;
    if (button?.isConnected) button.click();
  }

  function subscribe(listener) {
    listeners.add(listener);
    return () => listeners.delete(listener);
  }

  wardcast.Report = ({ id, data }) => {
    React.useLayoutEffect(() => {
      if (!data) return;
      reports[id] = data;
      update();
    }, [id, data]);
    return null;
  };

  wardcast.status = {
    view: () => view,
    useView: () => React.useSyncExternalStore(subscribe, () => view),
    moved(to) {
      address = to;
      update();
    },
  };

  dash.status = {
    finish(finished) {
      if (!wanted || finished?.ticket !== wanted.ticket) return;
      wanted = null;
      dash.address.publish(finished);
    },
    cancel() {
      dash.status.finish({ ...wanted, message: "The fit was cancelled.", retry: true });
    },
    retry() {
      dash.address.publish();
    },
  };
})();
