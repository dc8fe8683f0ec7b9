// What is new, in the tab's title and by a sound; and how long each line has been out.

const SOUND = "faultspan.sound";
const TONES_HZ = [880, 660, 880];
const TONE_S = 0.18;

const room = document.querySelector(".room");
const button = document.getElementById("sound");
const title = document.title;
const clockErrorMs = Date.now() - Date.parse(room.dataset.now);
const counts = () => document.getElementById("counts").dataset;
const newest = () => counts().newest.split(" ").map(Number);
let heardOf = newest();
let audio;

function chime() {
  if (audio?.state !== "running") return;
  TONES_HZ.forEach((frequency, index) => {
    const tone = new OscillatorNode(audio, { frequency });
    tone.connect(new GainNode(audio, { gain: 0.2 })).connect(audio.destination);
    tone.start(audio.currentTime + index * TONE_S);
    tone.stop(audio.currentTime + (index + 0.8) * TONE_S);
  });
}

const wantsSound = () => Boolean(localStorage.getItem(SOUND));

// A browser plays nothing until the page has been used, and the button must not pretend that it does.
function showSound() {
  button.ariaPressed = String(wantsSound());
  button.lastElementChild.textContent = !wantsSound() ? "Sound off" : audio?.state === "running" ? "Sound on" : "Click for sound";
}

async function wake() {
  if (!wantsSound()) return;
  audio ??= Object.assign(new AudioContext(), { onstatechange: showSound });
  await audio.resume();
}

button.addEventListener("click", async () => {
  if (wantsSound() && audio?.state === "running") localStorage.removeItem(SOUND);
  else localStorage.setItem(SOUND, "1");
  await wake();
  if (wantsSound()) chime();
  showSound();
});
for (const use of ["pointerup", "keyup"]) document.addEventListener(use, ({ target }) => button.contains(target) || wake());

function showCounts() {
  const words = ["new", "out"].filter((name) => Number(counts()[name])).map((name) => `${counts()[name]} ${name}`);
  document.title = words.length ? `(${words.join(", ")}) ${title}` : title;
  if (wantsSound() && newest().some((id, kind) => id > heardOf[kind])) chime();
  heardOf = newest().map((id, kind) => Math.max(id, heardOf[kind]));
}

function showAges() {
  for (const time of room.querySelectorAll("[data-since]")) {
    const minutes = Math.max(Math.floor((Date.now() - clockErrorMs - Date.parse(time.dateTime)) / 60_000), 0);
    const hours = Math.floor(minutes / 60);
    time.textContent = hours >= 48 ? `${Math.floor(hours / 24)} days` : hours ? `${hours} h ${minutes % 60} min` : `${minutes} min`;
  }
}

room.addEventListener("board:renewed", showCounts);
room.addEventListener("board:renewed", showAges);
setInterval(showAges, 5000);
showCounts();
showAges();
showSound();
wake();
