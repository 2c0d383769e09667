// Shows one slide at a time. Its number is in the address, so that a reload keeps the place.
const slides = [...document.querySelectorAll("section")];
const STEPS = {
  ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": 1, End: Infinity,
  ArrowLeft: -1, ArrowUp: -1, PageUp: -1, Home: -Infinity,
};
const within = number => Math.min(Math.max(number, 1), slides.length);
const current = () => within(parseInt(location.hash.slice(1)) || 1);

function showSlide() {
  document.querySelectorAll(".current .controls button").forEach(button => button.textContent === "Pause" && button.click());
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
// A frame and its still are joined before they are enlarged. Enlarged apart, the still shows through.
document.querySelectorAll(".stack").forEach(stack => {
  const [still, frame] = stack.children, canvas = stack.appendChild(document.createElement("canvas"));
  Object.assign(canvas, {role: "img", ariaLabel: still.alt});
  frame.onload = still.onload = () => {
    Object.assign(canvas, {width: still.naturalWidth, height: still.naturalHeight});
    [still, frame].forEach(image => canvas.getContext("2d").drawImage(image, 0, 0));
  };
});

// Paper shows the stills. On the screen, time waits at its start, where it does not show the answer.
function reset(rewound) {
  document.querySelectorAll(".controls :is(input, select)").forEach(input => {
    if (input.type === "checkbox") input.checked = input.defaultChecked;
    else input.value = input.defaultValue ?? input.querySelector("[selected]").value;
    if (rewound && input.matches("button + label input") && /^\s*time/.test(input.parentElement.textContent)) input.value = 0;
    input.dispatchEvent(new Event("input", {bubbles: true}));
  });
}
onbeforeprint = () => reset(false);
onafterprint = () => reset(true);
reset(true);

onhashchange = onresize = showSlide;
document.body.classList.add("showing");
showSlide();
