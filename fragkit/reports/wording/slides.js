// Shows one slide at a time. Its number is in the address, so that a reload keeps the place.
const slides = [...document.querySelectorAll("section")];
const STEPS = {
  ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": 1, End: Infinity,
  ArrowLeft: -1, ArrowUp: -1, PageUp: -1, Home: -Infinity,
};
const within = number => Math.min(Math.max(number, 1), slides.length);
const current = () => within(parseInt(location.hash.slice(1)) || 1);

function showSlide() {
  slides.forEach((slide, index) => slide.classList.toggle("current", index + 1 === current()));
  const {offsetWidth, offsetHeight} = slides[current() - 1];
  document.body.style.setProperty("--scale", Math.min(innerWidth / offsetWidth, innerHeight / offsetHeight));
}

function step(count) {
  location.replace(`#${within(current() + count)}`);
  showSlide();
}

onkeydown = event => {
  // A control that was reached with Tab keeps its keys, but for those of a remote control.
  const taken = event.target.closest(".current .controls, .current footer") && !event.key.startsWith("Page");
  if (taken || event.altKey || event.ctrlKey || event.metaKey || !(event.key in STEPS)) return;
  event.preventDefault();
  step(STEPS[event.key]);
};
// After the mouse has moved a control, the arrow keys step the slides again.
onpointerup = event => event.target.tagName === "SELECT" || setTimeout(() => document.activeElement.blur());
onchange = event => event.target.tagName === "SELECT" && event.target.matches(":hover") && event.target.blur();
document.querySelectorAll("footer button").forEach(button => button.onclick = () => step(Number(button.value)));
onhashchange = onresize = showSlide;
document.body.classList.add("showing");
showSlide();
