// Moves the map's view, switches between its plans, and tells a site's load.
(() => {
  "use strict";
  const MAX_ZOOM = 64;
  // The width at which lines have their own weight, and the most pixels in the scale bar.
  const PIXELS = 928, BAR_PIXELS = 120;
  const GREY = "#999";

  const figure = document.getElementById("map");
  const one = (selector) => figure.querySelector(selector);
  const all = (selector, root = figure) => [...root.querySelectorAll(selector)];
  const svg = one("svg"), tip = one(".tip"), choice = one("select"), toggle = one(".toggle");
  const plans = all(".plan"), legends = all(".legend"), paths = all("[data-patch]");
  const { width, height } = svg.viewBox.baseVal;
  const view = { x: 0, y: 0, zoom: 1 };
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  // A map in a hidden frame has no width.
  const unitsPerPixel = () => width / view.zoom / (svg.getBoundingClientRect().width || PIXELS);
  let pins = [], owners = [], pointed = null;

  // The titles serve a browser without scripts. Here they would show beside the tip.
  const spots = new Map();
  for (const marker of all(".pin, .mark")) {
    const { e, f } = marker.transform.baseVal[0].matrix, title = marker.querySelector("title");
    spots.set(marker, [e, f]);
    marker.setAttribute("role", "img");
    marker.setAttribute("aria-label", title.textContent);
    title.remove();
  }

  function draw() {
    const wide = width / view.zoom, high = height / view.zoom, scale = unitsPerPixel();
    // The middle of the view stays on the map.
    view.x = clamp(view.x, -wide / 2, width - wide / 2);
    view.y = clamp(view.y, -high / 2, height - high / 2);
    svg.setAttribute("viewBox", `${view.x} ${view.y} ${wide} ${high}`);
    svg.style.setProperty("--weight", clamp(Math.sqrt(width / scale / PIXELS), 0.5, 2.5).toFixed(1));
    // Until it is zoomed in, a finger on the map scrolls the page.
    svg.style.touchAction = view.zoom > 1 ? "none" : "pan-y";
    const place = (node, x, y) => node?.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
    for (const marker of [...pins, ...all(".mark")]) place(marker, ...spots.get(marker));
    place(one(".scale"), view.x, view.y + high);
    place(one(".credit"), view.x + wide, view.y + high);
    drawScale(scale);
    placeTip();
  }

  function drawScale(scale) {
    const { unit, metres } = one(".scale").dataset, most = BAR_PIXELS * scale * unit;
    const power = 10 ** Math.floor(Math.log10(most));
    const length = [5 * power, 2 * power].find((length) => length <= most) ?? power;
    const [number, name] =
      metres === undefined ? [length, "in x and y"] : length < 1000 ? [length, "m"] : [length / 1000, "km"];
    one(".scale path").setAttribute("d", `M12-18v6h${length / unit / scale}v-6`);
    one(".scale text").textContent = `${number.toLocaleString("en", { maximumSignificantDigits: 3 })} ${name}`;
  }

  // Zooms by `factor` about a point of the window, by default the middle of the map.
  function zoom(factor, point) {
    const box = svg.getBoundingClientRect(), before = unitsPerPixel();
    const [x, y] = point ? [point.x - box.x, point.y - box.y] : [box.width / 2, box.height / 2];
    view.zoom = clamp(view.zoom * factor, 1, MAX_ZOOM);
    view.x += x * (before - unitsPerPixel());
    view.y += y * (before - unitsPerPixel());
    if (factor < 1 && view.zoom === 1) view.x = view.y = 0;
    draw();
  }

  function pan(right, down) {
    view.x += right * unitsPerPixel();
    view.y += down * unitsPerPixel();
    draw();
  }

  function show(index) {
    plans.forEach((plan, at) => plan.classList.toggle("off", at !== index));
    legends.forEach((legend, at) => (legend.hidden = at !== index));
    pins = all(".pin", plans[index]);
    // Each patch has the number of its site or its colour, and a mark if it is beyond the radius.
    const looks = plans[index].dataset.owners.split(","), colours = plans[index].dataset.colours?.split(",");
    owners = colours ? [] : looks.map((look) => pins[parseInt(look)]);
    for (const path of paths) {
      const { patch } = path.dataset;
      path.classList.toggle("beyond", looks[patch].endsWith("!"));
      if (colours) path.setAttribute("stroke", colours[looks[patch]]);
      else if (pins.length) path.setAttribute("stroke", owners[patch]?.getAttribute("color") ?? GREY);
    }
    toggle?.setAttribute("aria-pressed", Boolean(colours));
    point(null);
    draw();
  }

  // Tells of `marker`, and lets its service area stand out.
  function point(marker) {
    pointed?.classList.remove("on");
    pointed = marker;
    pointed?.classList.add("on");
    const isPin = owners.includes(marker);
    for (const path of paths) path.classList.toggle("dim", isPin && owners[path.dataset.patch] !== marker);
    tip.textContent = marker?.getAttribute("aria-label") ?? "";
    tip.hidden = !marker;
    placeTip();
  }

  function placeTip() {
    if (!pointed) return;
    const box = svg.getBoundingClientRect(), [x, y] = spots.get(pointed), scale = unitsPerPixel();
    const left = (x - view.x) / scale - tip.offsetWidth / 2, top = (y - view.y) / scale;
    const above = top - tip.offsetHeight - 20;
    tip.style.left = `${clamp(left, 0, box.width - tip.offsetWidth)}px`;
    tip.style.top = `${clamp(above < 0 ? top + 20 : above, 0, box.height - tip.offsetHeight)}px`;
  }

  // One finger or the mouse drags, and two fingers pinch.
  const fingers = new Map();
  const markerAt = (event) => event.target.closest(".pin, .mark");
  const pointOf = (event) => ({ x: event.clientX, y: event.clientY });
  svg.addEventListener("pointerdown", (event) => {
    if (event.button === 0) fingers.set(event.pointerId, pointOf(event));
    point(markerAt(event));
  });
  addEventListener("pointermove", (event) => {
    const from = fingers.get(event.pointerId), to = pointOf(event);
    if (!from) return;
    const other = [...fingers.values()].find((finger) => finger !== from);
    const apart = (finger) => Math.hypot(finger.x - other.x, finger.y - other.y) || 1;
    fingers.set(event.pointerId, to);
    if (other) zoom(apart(to) / apart(from), other);
    else if (view.zoom > 1 || event.pointerType === "mouse") pan(from.x - to.x, from.y - to.y);
  });
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, (event) => fingers.delete(event.pointerId));
  svg.addEventListener("pointerover", (event) => markerAt(event) !== pointed && point(markerAt(event)));
  svg.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && point(null));
  svg.addEventListener("focusin", (event) => point(markerAt(event)));
  figure.addEventListener("focusout", (event) => figure.contains(event.relatedTarget) || point(null));
  svg.addEventListener("dblclick", (event) => zoom(2, pointOf(event)));
  svg.addEventListener("wheel", (event) => {
    // The wheel alone scrolls the page. A pinch on a touchpad comes with Ctrl.
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(2 ** (-event.deltaY / (event.deltaMode ? 10 : 300)), pointOf(event));
  }, { passive: false });

  const keys = {
    ArrowLeft: () => pan(-60, 0), ArrowRight: () => pan(60, 0), ArrowUp: () => pan(0, -60), ArrowDown: () => pan(0, 60),
    "+": () => zoom(2), "=": () => zoom(2), "-": () => zoom(0.5), 0: () => zoom(0), Escape: () => point(null),
  };
  svg.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  for (const button of all("[data-zoom]")) button.addEventListener("click", () => zoom(Number(button.dataset.zoom)));
  for (const legend of legends) {
    all("li[tabindex]", legend).forEach((item, at) => {
      for (const type of ["pointerenter", "focus"]) item.addEventListener(type, () => point(pins[at]));
      item.addEventListener("click", () => {
        point(pins[at]);
        one(".view").scrollIntoView({ block: "nearest" });
      });
    });
    legend.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && point(null));
  }
  choice.addEventListener("change", () => show(choice.selectedIndex));
  // The change is the last view, and the plan that it leads to stands before it.
  toggle?.addEventListener("click", () => {
    choice.selectedIndex = plans.length - (choice.selectedIndex === plans.length - 1 ? 2 : 1);
    show(choice.selectedIndex);
  });
  addEventListener("resize", draw);

  svg.tabIndex = 0;
  one(".controls").hidden = one(".hint").hidden = false;
  show(choice.selectedIndex);
})();
