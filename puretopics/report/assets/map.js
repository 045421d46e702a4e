// The map: a dot for each document, names that keep their size, zooming and moving. mapping.py describes its data.

const map = (() => {
  const [figure, view, tip, ring] = ["map", "view", "tip", "ring"].map(byId);
  const canvas = view.querySelector("canvas");
  const labels = byId("labels");
  const MOST_ZOOM = 60;
  const ZOOM_STEP = 1.6;
  // In pixels: names keep this far apart, and a pointer may miss by this much.
  const NAME_GAP = 5;
  const SLACK = { mouse: 9, touch: 18 };
  // How far down a name may step, in the order tried. A region is small, and its name must stay on it.
  const SHIFTS = [0, -10, 10, -20, 20, -30, 30];
  const REGION_SHIFTS = [0, -9, 9];
  // A name that would hide most of its topic's dots, or any of so few, leaves one of these gaps to its spot instead.
  const FEW_DOTS = 10;
  const CLEARANCES = [7, 14, 21];

  let data = null;
  // The dots of each topic, its colour, and the names with their elements.
  let members = [];
  let colours = null;
  let names = [];
  // Where the page holds only some documents: their positions in the input, by dot.
  let held = null;
  // The positions of the documents to pick out, and the topic whose name is pointed at.
  let picked = null;
  let lit = null;
  let host = { describe: () => "", open: () => {} };
  // The corner shown at the top left, as parts of the map's width and height.
  let left = 0;
  let top = 0;
  let zoom = 1;
  let waiting = false;
  let paintedWidth = 0;

  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const positionOf = (dot) => (held ? held.get(dot) : dot);

  function pickedDots() {
    if (!picked || !held) return picked;
    return [...held.keys()].filter((dot) => picked.includes(held.get(dot)));
  }

  // From the data's coordinates to the view's pixels.
  function project() {
    const width = view.clientWidth;
    const height = view.clientHeight;
    const [dataWidth, dataHeight] = data.size;
    return {
      width,
      height,
      across: (x) => (x / dataWidth - left) * zoom * width,
      down: (y) => (y / dataHeight - top) * zoom * height,
    };
  }

  // The one of these dots that is nearest to a pixel of the view, and within `reach` of it; or null.
  function findNearest(dots, x, y, reach) {
    const { across, down } = project();
    let found = null;
    let least = reach ** 2;
    for (const dot of dots) {
      const distance = (across(data.dots.x[dot]) - x) ** 2 + (down(data.dots.y[dot]) - y) ** 2;
      if (distance >= least) continue;
      found = dot;
      least = distance;
    }
    return found;
  }

  // Drawing

  function tint(node, { hue, shade }) {
    node.style.setProperty("--hue", hue ?? 0);
    node.style.setProperty("--shade", shade);
    node.style.setProperty("--chroma", hue === null ? 0 : 1);
    return node;
  }

  function makeLabel(name) {
    const topic = data.topics[name.topic];
    const node = element(name.href ? "a" : "span", { dir: "auto", className: name.zoom ? "part" : "" }, name.name);
    if (name.href) Object.assign(node, { href: name.href, tabIndex: -1 });
    if (!name.zoom) {
      node.title = topic.title;
      node.addEventListener("pointerenter", (event) => light(event.pointerType === "mouse" ? name.topic : null));
      node.addEventListener("pointerleave", () => light(null));
    }
    return { ...name, node: tint(node, topic) };
  }

  function light(topic) {
    lit = topic;
    repaint();
  }

  // Gives the dots in view, by topic.
  function paintDots({ width, height, across, down }, chosen) {
    const { x, y, topic } = data.dots;
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    colours ??= data.topics.map((one) => getComputedStyle(tint(canvas, one)).color);
    const spacing = Math.sqrt((width * height) / x.length);
    const size = clamp(0.38 * spacing * zoom ** 0.6, 1, 9);
    const isInView = (dot) => across(x[dot]) > 0 && across(x[dot]) < width && down(y[dot]) > 0 && down(y[dot]) < height;
    const fill = (dot, diameter) => {
      if (diameter < 2.5) {
        context.fillRect(across(x[dot]) - diameter / 2, down(y[dot]) - diameter / 2, diameter, diameter);
        return;
      }
      context.beginPath();
      context.arc(across(x[dot]), down(y[dot]), diameter / 2, 0, 2 * Math.PI);
      context.fill();
    };
    const inView = members.map((dots) => dots.filter(isInView));
    const faint = chosen?.length === 1 ? 0.4 : 0.16;
    inView.forEach((dots, row) => {
      context.fillStyle = colours[row];
      context.globalAlpha = chosen || (lit !== null && lit !== row) ? faint : 0.75;
      for (const dot of dots) fill(dot, size);
    });
    context.globalAlpha = 1;
    context.strokeStyle = getComputedStyle(view).color;
    context.lineWidth = chosen?.length === 1 ? 2.5 : 1.2;
    const marked = chosen ?? [...(held?.keys() ?? [])];
    const isFew = !chosen || chosen.length < 300;
    const diameter = Math.max(size, chosen?.length === 1 ? 12 : isFew ? 6 : 2.4);
    for (const dot of marked.filter(isInView)) {
      context.fillStyle = colours[topic[dot]];
      fill(dot, diameter);
      if (isFew) context.stroke();
    }
    return inView;
  }

  // Only these names are in the page, since hundreds would slow it. They change size with the view, and on zooming in.
  function attachNames(wanted, width) {
    const state = `${width} ${zoom > 1}`;
    for (const name of names) {
      if (!wanted.has(name)) name.node.remove();
      else if (!name.node.parentNode) labels.append(name.node);
    }
    const unmeasured = [...wanted.keys()].filter((name) => name.measuredIn !== state);
    for (const name of unmeasured) name.node.hidden = false;
    for (const name of unmeasured) Object.assign(name, { w: name.node.offsetWidth, h: name.node.offsetHeight, measuredIn: state });
  }

  // Where a name belongs in the view, if anywhere. That of a topic whose middle is out of sight follows its dots.
  function findAnchor(name, { width, height, across, down }, inView) {
    const spot = { x: across(name.x), y: down(name.y) };
    const isInside = spot.x >= 0 && spot.x <= width && spot.y >= 0 && spot.y <= height;
    if (name.zoom) return isInside && zoom >= name.zoom ? spot : null;
    if (isInside) return spot;
    const own = inView[name.topic];
    if (own.length * 8 <= inView.reduce((total, dots) => total + dots.length, 0)) return null;
    const median = (values) => Float32Array.from(own, (dot) => values[dot]).sort()[own.length >> 1];
    return { x: across(median(data.dots.x)), y: down(median(data.dots.y)) };
  }

  // The shifts that take a small topic's name off its dots. They seek empty ground, or it would seem to name other dots.
  function findShiftsOffDots({ w, h, topic }, anchor, { height, across, down }, inView) {
    const { x, y } = data.dots;
    const isBeneath = (dot, shift) => Math.abs(across(x[dot]) - anchor.x) < w / 2 && Math.abs(down(y[dot]) - anchor.y - shift) < h / 2 + 3;
    const own = members[topic];
    const isFew = own.length <= FEW_DOTS;
    if (!isFew && 2 * own.filter((dot) => isBeneath(dot, 0)).length <= own.length) return [];
    const shifts = CLEARANCES.flatMap((gap) => [-h / 2 - gap, h / 2 + gap]).filter((shift) => anchor.y + shift > 0 && anchor.y + shift < height);
    const clear = shifts.filter((shift) => !inView.some((dots) => dots.some((dot) => isBeneath(dot, shift))));
    return isFew && !clear.length ? shifts : clear;
  }

  // A name that would cover another, or the one dot that is picked out, steps aside or waits for a closer view.
  function placeNames(frame, inView, chosen) {
    const { width, height, across, down } = frame;
    const hits = data.topics.map(() => 0);
    for (const dot of chosen ?? []) hits[data.dots.topic[dot]]++;
    const anchors = new Map(
      names
        .filter((name) => hits[name.topic] || !(chosen?.length > 1))
        .sort((a, b) => a.zoom - b.zoom || hits[b.topic] - hits[a.topic])
        .map((name) => [name, findAnchor(name, frame, inView)])
        .filter(([, anchor]) => anchor),
    );
    attachNames(anchors, width);
    const taken = [];
    if (chosen?.length === 1) taken.push({ x: across(data.dots.x[chosen[0]]), y: down(data.dots.y[chosen[0]]), w: 10, h: 10 });
    const areApart = (a, b) => Math.abs(a.x - b.x) >= (a.w + b.w) / 2 + NAME_GAP || Math.abs(a.y - b.y) >= (a.h + b.h) / 2 + NAME_GAP / 2;
    for (const [name, anchor] of anchors) {
      const { w, h, node, href } = name;
      const beside = name.zoom ? [] : findShiftsOffDots(name, anchor, frame, inView);
      const spot = [...beside, ...(href ? SHIFTS : REGION_SHIFTS)]
        .map((shift) => ({ x: clamp(anchor.x, w / 2, width - w / 2), y: clamp(anchor.y + shift, h / 2, height - h / 2), w, h }))
        .find((one) => taken.every((other) => areApart(one, other)));
      node.hidden = !spot;
      if (!spot) continue;
      taken.push(spot);
      node.style.translate = `${Math.round(spot.x - w / 2)}px ${Math.round(spot.y - h / 2)}px`;
    }
  }

  function paint() {
    waiting = false;
    paintedWidth = view.clientWidth;
    if (!data || !view.clientWidth) return;
    view.classList.toggle("zoomed", zoom > 1);
    const frame = project();
    const chosen = pickedDots();
    placeNames(frame, paintDots(frame, chosen), chosen);
  }

  function repaint() {
    if (!waiting) requestAnimationFrame(() => waiting && paint());
    waiting = true;
  }

  // Zooming and moving

  function moveTo(newLeft, newTop) {
    left = clamp(newLeft, 0, 1 - 1 / zoom);
    top = clamp(newTop, 0, 1 - 1 / zoom);
    point(null);
    repaint();
  }

  const moveBy = (across, down) => moveTo(left + across / view.clientWidth / zoom, top + down / view.clientHeight / zoom);

  // What is under the pointer, or else in the middle, stays there.
  function zoomBy(factor, pointer) {
    const box = view.getBoundingClientRect();
    const x = pointer ? (pointer.clientX - box.left) / box.width : 0.5;
    const y = pointer ? (pointer.clientY - box.top) / box.height : 0.5;
    const before = zoom;
    zoom = clamp(zoom * factor, 1, MOST_ZOOM);
    moveTo(left + x / before - x / zoom, top + y / before - y / zoom);
  }

  const centreOn = (dot) => moveTo(data.dots.x[dot] / data.size[0] - 0.5 / zoom, data.dots.y[dot] / data.size[1] - 0.5 / zoom);

  // The middle of the map is often a gap between topics, so a step that would lead there goes to the nearest dot.
  function stepIn() {
    zoomBy(ZOOM_STEP);
    if (!data) return;
    const { width, height } = project();
    const findCentral = (reach) => findNearest(data.dots.x.keys(), width / 2, height / 2, reach);
    if (findCentral(height / 4) === null) centreOn(findCentral(Infinity));
  }

  const KEYS = {
    "+": stepIn,
    "=": stepIn,
    "-": () => zoomBy(1 / ZOOM_STEP),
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
    zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : event.ctrlKey ? 0.01 : 0.003)), event);
  }, { passive: false });

  // Pointing

  const pointers = new Map();
  let pointed = null;
  let dragged = 0;
  let isTouch = false;

  // A dot that is picked out, or that the page can quote, goes before the others.
  function findDot({ clientX, clientY, target }, slack) {
    if (!data || target.closest("a")) return null;
    const box = view.getBoundingClientRect();
    const nearestOf = (dots) => findNearest(dots, clientX - box.left, clientY - box.top, slack);
    return nearestOf(pickedDots() ?? held?.keys() ?? []) ?? nearestOf(data.dots.x.keys());
  }

  async function point(dot) {
    if (dot === pointed) return;
    pointed = dot;
    tip.hidden = ring.hidden = dot === null;
    view.classList.toggle("pointing", dot !== null);
    if (dot === null) return;
    const { height, across, down } = project();
    const [heading, text] = tip.children;
    ring.style.translate = `${across(data.dots.x[dot])}px ${down(data.dots.y[dot])}px`;
    tip.classList.toggle("above", down(data.dots.y[dot]) > height / 2);
    heading.textContent = data.topics[data.dots.topic[dot]].name;
    text.textContent = "";
    if (positionOf(dot) === undefined) return;
    const description = await host.describe(positionOf(dot));
    if (dot === pointed) text.textContent = description;
  }

  view.addEventListener("dragstart", (event) => event.preventDefault());
  view.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    if (!pointers.size) dragged = 0;
    pointers.set(event.pointerId, event);
    isTouch = event.pointerType === "touch";
  });
  for (const name of ["pointerup", "pointercancel"]) addEventListener(name, (event) => pointers.delete(event.pointerId));
  view.addEventListener("pointerleave", (event) => event.pointerType === "touch" || point(null));
  view.addEventListener("pointermove", (event) => pointers.size || point(findDot(event, SLACK.mouse)));
  // On the window, so that a drag goes on beyond the map's edge.
  addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    const other = [...pointers.values()].find(({ pointerId }) => pointerId !== event.pointerId);
    const between = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    pointers.set(event.pointerId, event);
    dragged += between(before, event);
    if (other) zoomBy(between(event, other) / (between(before, other) || 1), other);
    else if (dragged > 5) moveBy(before.clientX - event.clientX, before.clientY - event.clientY);
  });
  // A finger cannot hover, so its first tap shows the tip and its second opens.
  view.addEventListener("click", (event) => {
    if (dragged > 5) return event.preventDefault();
    const dot = findDot(event, isTouch ? SLACK.touch : SLACK.mouse);
    if (dot === null || (isTouch && dot !== pointed)) return point(dot);
    point(null);
    const { href } = data.topics[data.dots.topic[dot]];
    if (positionOf(dot) !== undefined) host.open(positionOf(dot));
    else if (href) location.hash = href;
  });
  new ResizeObserver(() => view.clientWidth === paintedWidth || paint()).observe(view);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
    colours = null;
    repaint();
  });

  // What the page calls

  // The view and the documents picked out stay as they are.
  function draw(layout) {
    // The still picture is of the first layout alone.
    if (data) figure.querySelector("#still")?.remove();
    data = layout;
    members = data.topics.map(() => []);
    data.dots.topic.forEach((row, dot) => members[row].push(dot));
    held = data.held && new Map(data.held);
    names = data.names.map(makeLabel);
    labels.replaceChildren();
    labels.classList.toggle("few", data.topics.length <= 16);
    colours = null;
    lit = null;
    point(null);
    paint();
  }

  // There is one map, which goes to the pane in view. It picks out the documents at these positions in the input.
  function show(place, positions = null) {
    for (const copy of all("[id=map]")) if (copy !== figure) copy.remove();
    if (figure.parentNode !== place) place.append(figure);
    picked = positions;
    lit = null;
    point(null);
    const dots = data && pickedDots();
    if (dots?.length === 1) centreOn(dots[0]);
    paint();
  }

  // Given a document's position, `describe` gives its tip or a promise of that, and `open` answers a click on its dot.
  function connect({ describe, open }) {
    host = { describe, open };
  }

  if (figure.dataset.layout) draw(JSON.parse(figure.dataset.layout));
  delete figure.dataset.layout;
  return { draw, show, connect };
})();
