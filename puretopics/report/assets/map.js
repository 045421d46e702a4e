// The map: zooming and moving, names that keep their size, and a dot for each document.

const map = (() => {
  const [figure, view, tip] = ["map", "view", "tip"].map(byId);
  const [svg, canvas] = ["svg", "canvas"].map((name) => view.querySelector(name));
  const { width: WIDTH, height: HEIGHT } = svg.viewBox.baseVal;
  const MOST_ZOOM = 60;
  const labels = all("#labels a");
  const discs = all("circle", svg).map((circle, row) => {
    const [x, y, radius] = ["cx", "cy", "r"].map((name) => +circle.getAttribute(name));
    return { circle, x, y, radius, label: labels[row], size: +labels[row].dataset.size, members: [] };
  });
  const largestFirst = [...discs].sort((a, b) => b.size - a.size);
  let byImportance = largestFirst;
  const pointers = new Map();
  // The corner shown at the top left, in the map's own units; and the documents picked out, if any are.
  let [left, top, zoom, picked, dragged, waiting] = [0, 0, 1, null, 0, false];
  const pixelsAUnit = () => (view.clientWidth * zoom) / WIDTH;
  const discOf = (item) => discs[topicOf(item)?.row ?? topics.length];

  // The rank of a document's nearness gives its distance from the middle, so that dots fill a disc evenly.
  function placeDocuments() {
    for (const item of documents) discOf(item).members.push(item);
    for (const disc of discs) {
      disc.members.sort((a, b) => b.nearness - a.nearness).forEach((item, rank) => {
        const other = discs[item.runnerUp];
        const scatter = 2 * ((rank * 0.6180339887) % 1) - 1;
        const angle = other
          ? Math.atan2(other.y - disc.y, other.x - disc.x) + Math.PI * (0.25 * scatter + 0.75 * scatter ** 5)
          : Math.PI * scatter;
        const distance = 0.96 * disc.radius * Math.sqrt((rank + 0.5) / disc.members.length);
        item.x = disc.x + distance * Math.cos(angle);
        item.y = disc.y + distance * Math.sin(angle);
      });
    }
  }

  // Each name gets a spot for its first phrase, those with more documents first, and then for the whole if there is
  // room. One that would cover another waits for a closer view.
  function drawLabels(scale) {
    const [width, height, spots] = [view.clientWidth, view.clientHeight, new Map()];
    const inside = (value, size, end) => Math.min(Math.max(value, size / 2), end - size / 2);
    const apart = (a, b) => Math.abs(a.x - b.x) * 2 >= a.w + b.w || Math.abs(a.y - b.y) * 2 >= a.h + b.h;
    for (const brief of [true, false]) {
      for (const label of labels) label.classList.toggle("brief", brief);
      for (const disc of byImportance) {
        const [across, down, reach] = [(disc.x - left) * scale, (disc.y - top) * scale, disc.radius * scale];
        const outside = Math.hypot(across - inside(across, 0, width), down - inside(down, 0, height));
        if (outside > 0.7 * reach || disc.circle.matches(".unmatched")) continue;
        const [w, h] = [disc.label.offsetWidth, disc.label.offsetHeight];
        const offDots = HAS_EVERY && (picked || (zoom > 1.5 && reach > 40));
        const spot = (offDots ? [-reach - h / 2, reach + h / 2, 0] : [0, h / 2, -h / 2])
          .map((shift) => ({ x: inside(across, w, width), y: inside(down + shift, h, height), w, h, brief }))
          .find((one) => [...spots].every(([labelled, other]) => labelled === disc || apart(one, other)));
        if (spot) spots.set(disc, spot);
      }
    }
    for (const disc of discs) {
      const spot = spots.get(disc);
      disc.label.style.visibility = spot ? "" : "hidden";
      disc.label.classList.toggle("brief", Boolean(spot?.brief));
      if (spot) Object.assign(disc.label.style, { left: `${spot.x}px`, top: `${spot.y}px` });
    }
  }

  function drawDots(scale) {
    const [width, height] = [view.clientWidth, view.clientHeight];
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    const spacing = (largestFirst[0].radius * scale) / Math.sqrt(largestFirst[0].size || 1);
    const usual = Math.min(Math.max(0.8 * spacing, 0.8), 4 + Math.min(zoom, 4));
    const dots = (items, size, colour) => {
      context.fillStyle = colour;
      for (const item of items) {
        const [x, y] = [(item.x - left) * scale, (item.y - top) * scale];
        if (x < -size || y < -size || x > width + size || y > height + size) continue;
        if (size < 3) {
          context.fillRect(x - size / 2, y - size / 2, size, size);
        } else {
          context.beginPath();
          context.arc(x, y, size / 2, 0, 2 * Math.PI);
          context.fill();
        }
      }
    };
    context.globalAlpha = picked ? 0.2 : 0.6;
    for (const { members, circle } of discs) dots(members, usual, getComputedStyle(circle).color);
    context.globalAlpha = 1;
    const boldest = picked?.length === 1 ? 11 : picked?.length < 300 ? 4 : 1.5;
    if (picked) dots(picked, Math.max(usual, boldest), getComputedStyle(view).color);
  }

  function draw() {
    waiting = false;
    if (!view.clientWidth) return;
    left = Math.min(Math.max(left, 0), WIDTH - WIDTH / zoom);
    top = Math.min(Math.max(top, 0), HEIGHT - HEIGHT / zoom);
    svg.setAttribute("viewBox", [left, top, WIDTH / zoom, HEIGHT / zoom].join(" "));
    view.classList.toggle("zoomed", zoom > 1);
    drawLabels(pixelsAUnit());
    if (HAS_EVERY) drawDots(pixelsAUnit());
  }

  function redraw() {
    if (!waiting) requestAnimationFrame(draw);
    waiting = true;
  }

  // Where an event is, in the map's own units.
  function spotOf({ clientX, clientY }) {
    const box = view.getBoundingClientRect();
    return [left + (clientX - box.left) / pixelsAUnit(), top + (clientY - box.top) / pixelsAUnit()];
  }

  function zoomBy(factor, [x, y] = [left + WIDTH / zoom / 2, top + HEIGHT / zoom / 2]) {
    const next = Math.min(Math.max(zoom * factor, 1), MOST_ZOOM);
    [left, top, zoom] = [x - ((x - left) * zoom) / next, y - ((y - top) * zoom) / next, next];
    redraw();
  }

  function moveBy(across, down) {
    left += across / pixelsAUnit();
    top += down / pixelsAUnit();
    redraw();
  }

  function pointedAt(event) {
    const [x, y] = spotOf(event);
    const slack = 6 / pixelsAUnit();
    const disc = discs.find((one) => Math.hypot(one.x - x, one.y - y) <= one.radius + slack / 2);
    let [item, nearest] = [null, slack];
    for (const one of picked ?? disc?.members ?? []) {
      const distance = Math.hypot(one.x - x, one.y - y);
      if (distance < nearest) [item, nearest] = [one, distance];
    }
    return { disc, item };
  }

  const KEYS = {
    "+": () => zoomBy(1.6),
    "=": () => zoomBy(1.6),
    "-": () => zoomBy(1 / 1.6),
    0: () => zoomBy(0),
    ArrowLeft: () => moveBy(-60, 0),
    ArrowRight: () => moveBy(60, 0),
    ArrowUp: () => moveBy(0, -60),
    ArrowDown: () => moveBy(0, 60),
  };
  for (const button of all("#zoom button")) button.addEventListener("click", KEYS[button.dataset.key]);
  view.addEventListener("keydown", (event) => {
    if (!KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    KEYS[event.key]();
  });
  view.addEventListener("wheel", (event) => {
    // With the whole map in view, the wheel goes on scrolling the page, unless that is at its top already.
    if (zoom === 1 && !event.ctrlKey && (event.deltaY >= 0 || (scrollY > 0 && document.activeElement !== view))) return;
    event.preventDefault();
    zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : event.ctrlKey ? 0.01 : 0.003)), spotOf(event));
  }, { passive: false });
  view.addEventListener("dragstart", (event) => event.preventDefault());
  view.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    pointers.set(event.pointerId, event);
    dragged = 0;
  });
  for (const name of ["pointerup", "pointercancel"]) addEventListener(name, (event) => pointers.delete(event.pointerId));
  view.addEventListener("pointerleave", () => (tip.hidden = true));
  view.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) {
      const { disc, item } = event.target.closest("a") ? {} : pointedAt(event);
      tip.textContent = item ? `${item.id}: ${excerpt(item.text)}` : (disc?.label.title ?? "");
      tip.hidden = !tip.textContent;
      tip.classList.toggle("above", spotOf(event)[1] > top + HEIGHT / zoom / 2);
      view.style.cursor = tip.hidden ? "" : "pointer";
      return;
    }
    const other = [...pointers.values()].find(({ pointerId }) => pointerId !== event.pointerId);
    const from = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    pointers.set(event.pointerId, event);
    dragged += from(before, event);
    if (other) zoomBy(from(event, other) / (from(before, other) || 1), spotOf(other));
    else moveBy(before.clientX - event.clientX, before.clientY - event.clientY);
  });
  view.addEventListener("click", (event) => {
    tip.hidden = true;
    if (dragged > 5) return event.preventDefault();
    if (event.target.closest("a")) return;
    const { disc, item } = pointedAt(event);
    if (item || disc) location.hash = item ? `document-${item.position + 1}` : disc.label.hash;
  });
  new ResizeObserver(draw).observe(view);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);

  // There is one map, which goes to the pane in view. `items` are the documents to pick out.
  function show(place, items = null) {
    if (figure.parentNode !== place) place.append(figure);
    picked = items;
    const holding = new Map();
    for (const disc of items?.map(discOf) ?? []) holding.set(disc, (holding.get(disc) ?? 0) + 1);
    byImportance = [...largestFirst].sort((a, b) => (holding.get(b) ?? 0) - (holding.get(a) ?? 0));
    for (const disc of discs) disc.circle.classList.toggle("unmatched", items !== null && !holding.has(disc));
    if (items?.length === 1) [left, top] = [items[0].x - WIDTH / zoom / 2, items[0].y - HEIGHT / zoom / 2];
    draw();
  }

  return { placeDocuments, show };
})();
