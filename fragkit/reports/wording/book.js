// The moving parts of the book. Each reads its data from the JSON inside its own element.
const dataOf = element => JSON.parse(element.querySelector("script").textContent);

function animate(figure) {
  const book = dataOf(figure), inputs = [...figure.querySelectorAll("input, select")];
  const layer = Object.assign(new Image(), {alt: ""});
  const position = input => Number(input.type === "checkbox" ? input.checked : input.value);

  function show() {
    let number = 0;  // The frames run through the last control fastest.
    book.controls.forEach((control, index) => {
      const input = inputs[index], setting = control.settings[position(input)];
      number = number * control.settings.length + position(input);
      if (control.kind !== "slider") return;
      input.nextElementSibling.textContent = setting;
      input.setAttribute("aria-valuetext", setting);
    });
    layer.src = "data:image/webp;base64," + book.frames[number].picture;
    figure.querySelector("figcaption").textContent = book.frames[number].caption;
  }

  figure.oninput = show;
  show();
  figure.querySelector(".stack").append(layer);
  const played = book.controls.findIndex(control => control.interval);
  if (played >= 0) play(figure.querySelector("button"), inputs[played], book.controls[played], show);
}

function play(button, slider, control, show) {
  let timer = null;
  function pause() {
    clearInterval(timer);
    timer = null;
    button.textContent = "▶ Play";
  }
  function step() {
    slider.stepUp();
    show();
    if (slider.value === slider.max) pause();
  }
  button.onclick = () => {
    if (timer) return pause();
    if (slider.value === slider.max || Number(slider.value) === control.opening) slider.value = 0;
    show();
    button.textContent = "Pause";
    timer = setInterval(step, control.interval);
  };
}

// The feedback is the notebook's own: by letter for a choice, and by range for a number.
function check(form) {
  const feedback = dataOf(form), status = form.querySelector("[role=status]");
  form.onsubmit = event => {
    event.preventDefault();
    const answer = form.elements.answer.value.trim().replace("−", "-");
    const value = answer ? Number(answer) : NaN;
    status.innerHTML = Array.isArray(feedback)
      ? feedback.find(([low, high]) => low <= value && value <= high)?.[2] ??
        "Write one number, with a decimal point and no unit, such as 0.25 or 2.5e-4."
      : feedback[answer];
  };
}

// A section is found if each word of the query begins one of its words.
function search(list, query) {
  const plain = text => text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "").replace(/[^\p{L}\p{N}]/gu, " ");
  const words = plain(query).split(" ").filter(Boolean), phrase = words.join(" ");
  const count = (text, part) => ` ${plain(text)} `.split(` ${part}`).length - 1;
  // The whole phrase counts more than a word that only begins with it, and a heading most.
  const weight = text => count(text, phrase) + 4 * count(text, `${phrase} `);
  // Exercises repeat a term often, but another section teaches it.
  const score = entry => 5 * weight(entry.heading) + weight(entry.text) / (/exercises$/i.test(entry.heading) ? 10 : 1);
  const holds = entry => words.every(word => count(`${entry.heading} ${entry.text}`, word));
  const found = words.length ? dataOf(list).filter(holds).sort((a, b) => score(b) - score(a)) : [];
  const add = (parent, tag, textContent) => parent.appendChild(Object.assign(document.createElement(tag), {textContent}));

  add(list, "p", words.length ? `Sections with “${query}”: ${found.length}.` : "Type a word into the search box.");
  for (const entry of found) {
    const item = add(list, "p", ""), text = ` ${plain(entry.text)} `;
    const place = [`${phrase} `, phrase, ...words].map(part => text.indexOf(` ${part}`)).find(at => at >= 0) ?? 0;
    const start = entry.text.lastIndexOf(" ", Math.max(place - 70, 0)) + 1;
    add(item, "a", entry.heading ? `${entry.page}: ${entry.heading}` : entry.page).href = entry.address;
    add(item, "br", "");
    add(item, "small", `${start ? "… " : ""}${entry.text.slice(start, start + 240)} …`);
  }
}

document.querySelectorAll(".flipbook").forEach(animate);
document.querySelectorAll("form.answer").forEach(check);
document.querySelectorAll("[hidden]").forEach(element => element.hidden = false);
document.querySelector("main").onclick = event => {
  if (event.target.matches("img, canvas")) event.target.parentElement.classList.toggle("enlarged");
};
if (document.getElementById("found")) {
  const query = new URLSearchParams(location.search).get("q") ?? "";
  document.querySelector("[name=q]").value = query;
  search(document.getElementById("found"), query);
}
