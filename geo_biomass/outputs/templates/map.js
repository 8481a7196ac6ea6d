"use strict";
// Zooms, moves and queries the report's maps. Users' text is only ever copied as text.
const DEEPEST_ZOOM = 64;
const DRAG_PX = 4;

function enliven(figure) {
  const svg = figure.querySelector(".ground-plan");
  const about = figure.querySelector(".about");
  const box = svg.viewBox.baseVal;
  const whole = { width: box.width, height: box.height };
  const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
  const unitsPerPx = () => box.width / svg.clientWidth;
  const pointOf = (event) =>
    new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());

  function moveTo(x, y) {
    box.x = clamp(x, 0, whole.width - box.width);
    box.y = clamp(y, 0, whole.height - box.height);
  }

  function zoom(factor, at = { x: box.x + box.width / 2, y: box.y + box.height / 2 }) {
    const shrink = clamp(box.width / factor, whole.width / DEEPEST_ZOOM, whole.width) / box.width;
    box.width *= shrink;
    box.height *= shrink;
    moveTo(at.x - (at.x - box.x) * shrink, at.y - (at.y - box.y) * shrink);
    svg.style.touchAction = box.width < whole.width - 1 ? "none" : "pan-y";
    if (svg.clientWidth) rescale(unitsPerPx());
  }

  function rescale(units) {
    svg.style.fontSize = `${11 * units}px`;
    for (const pattern of svg.querySelectorAll("pattern")) pattern.setAttribute("patternTransform", `scale(${units})`);
    const km = 100 * units * svg.dataset.km;
    const power = 10 ** Math.floor(Math.log10(km));
    const round = [5, 2, 1].find((digit) => digit * power <= km) * power;
    const scale = figure.querySelector(".scale");
    scale.style.width = `${(100 * round) / km}px`;
    scale.textContent = round < 1 ? `${+(round * 1000).toPrecision(1)} m` : `${round} km`;
    showNamesThatFit();
  }

  function showNamesThatFit() {
    const taken = [];
    const meet = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
    const names = [...svg.querySelectorAll("text")].map((name) => [name, name.getBBox()]);
    for (const [name, own] of names) {
      const fits = own.width <= name.dataset.room && !taken.some((other) => meet(own, other));
      name.style.visibility = fits ? "visible" : "hidden";
      if (fits) taken.push(own);
    }
  }

  function rasterClassAt(point) {
    const image = svg.querySelector("image");
    if (!image) return [];
    const canvas = Object.assign(document.createElement("canvas"), { width: 1, height: 1 }).getContext("2d");
    canvas.imageSmoothingEnabled = false;
    canvas.drawImage(image, -point.x, -point.y, whole.width, whole.height);
    const [red, green, blue, opacity] = canvas.getImageData(0, 0, 1, 1).data;
    const colour = `#${((red << 16) | (green << 8) | blue).toString(16).padStart(6, "0")}`;
    const key = opacity && figure.querySelector(`.legend [data-colour="${colour}" i]`);
    return key ? [key.textContent] : [];
  }

  function tell(event) {
    const under = document.elementsFromPoint(event.clientX, event.clientY);
    const picked = under.filter((mark) => mark.matches("path") && mark.textContent).slice(0, 3);
    for (const mark of svg.querySelectorAll(".picked")) mark.classList.remove("picked");
    for (const mark of picked) mark.classList.add("picked");
    const texts = [...rasterClassAt(pointOf(event)), ...picked.map((mark) => mark.textContent)];
    about.replaceChildren(...texts.map((text) => Object.assign(document.createElement("p"), { textContent: text })));
    about.hidden = !texts.length;
    about.classList.toggle("left", pointOf(event).x > box.x + box.width / 2);
  }

  let press = null;
  svg.addEventListener("pointerdown", (event) => {
    press = { event, x: box.x, y: box.y, isDrag: false };
  });
  svg.addEventListener("pointermove", (event) => {
    if (!press || !event.buttons) return;
    const [right, down] = [event.clientX - press.event.clientX, event.clientY - press.event.clientY];
    press.isDrag ||= Math.hypot(right, down) > DRAG_PX;
    if (press.isDrag) moveTo(press.x - right * unitsPerPx(), press.y - down * unitsPerPx());
  });
  svg.addEventListener("click", (event) => {
    if (!press?.isDrag) tell(event);
    press = null;
  });
  svg.addEventListener("dblclick", (event) => zoom(2, pointOf(event)));
  svg.addEventListener("wheel", (event) => {
    if (document.activeElement !== svg && !event.ctrlKey) return; // the page must still scroll past the map
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.25 : 0.8, pointOf(event));
  }, { passive: false });
  svg.addEventListener("keydown", (event) => {
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (!way) return;
    event.preventDefault();
    moveTo(box.x + (way[0] * box.width) / 5, box.y + (way[1] * box.height) / 5);
  });
  return zoom;
}

const figures = [...document.querySelectorAll("#map figure")];
const zooms = figures.map(enliven);
const choice = document.querySelector("#map select");
const zoomChosen = (factor) => zooms[choice.selectedIndex](factor);
choice.addEventListener("change", () => {
  figures.forEach((figure, number) => (figure.hidden = number !== choice.selectedIndex));
  zoomChosen(1);
});
for (const button of document.querySelectorAll("#map button")) {
  button.addEventListener("click", () => zoomChosen(+button.dataset.zoom));
}
addEventListener("resize", () => zoomChosen(1));
document.querySelector("#map .tools").hidden = false;
zoomChosen(1);
