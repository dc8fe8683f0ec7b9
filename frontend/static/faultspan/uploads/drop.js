// Sends what is dropped or chosen at once, and shows how much has gone.

const form = document.getElementById("upload");

// Returns [path, file] for a dropped file, or for everything in a dropped folder.
async function filesIn(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((...settle) => entry.file(...settle))]];
  const [reader, found] = [entry.createReader(), []];
  for (;;) {
    const entries = await new Promise((...settle) => reader.readEntries(...settle));
    if (!entries.length) return found;
    for (const child of entries) if (!child.name.startsWith(".")) found.push(...(await filesIn(child)));
  }
}

async function dropped({ items }) {
  const found = [...items]
    .filter((item) => item.kind === "file")
    .map((item) => {
      const entry = item.webkitGetAsEntry();
      return entry ? filesIn(entry) : named([item.getAsFile()]);
    });
  return (await Promise.all(found)).flat();
}

function named(files) {
  return [...files].map((file) => [file.name, file]);
}

function addCard(text) {
  const card = document.getElementById("sending-card").content.firstElementChild.cloneNode(true);
  card.firstElementChild.textContent = text;
  document.getElementById("sending").prepend(card);
  return card;
}

function fail(card, problem) {
  Object.assign(card, { className: "alert alert-danger", role: "alert", textContent: `Not uploaded. ${problem}` });
}

function problemOf({ status, response }) {
  if (status === 200) return response ? response.problem : "Your login has ended. Reload the page.";
  if (status === 0) return "The connection was lost. Try again.";
  if (status === 400 || status === 413) return "That is too much at once. Send it in parts.";
  return `The server answered ${status}. Reload the page and try again.`;
}

function send(files) {
  if (!files.length) return;
  const card = addCard(`Sending ${files.length === 1 ? files[0][0] : `${files.length} files`}…`);
  const data = new FormData();
  data.append("csrfmiddlewaretoken", form.elements.csrfmiddlewaretoken.value);
  for (const [path, file] of files) {
    data.append("paths", path);
    data.append("files", file);
  }
  const request = new XMLHttpRequest();
  request.open("POST", form.action);
  request.setRequestHeader("Accept", "application/json");
  request.responseType = "json";
  request.upload.onprogress = ({ loaded, total }) => (card.querySelector("progress").value = loaded / total);
  request.onloadend = () => {
    const problem = problemOf(request);
    if (problem) return fail(card, problem);
    card.remove();
    document.body.dispatchEvent(new Event("uploaded"));
  };
  request.send(data);
}

form.elements.files.addEventListener("change", ({ target }) => {
  send(named(target.files));
  target.value = "";
});

// The whole page takes a drop: a near miss would otherwise make the browser open the file.
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  form.toggleAttribute("data-dragging", true);
});
document.addEventListener("dragleave", ({ relatedTarget }) => form.toggleAttribute("data-dragging", !!relatedTarget));
document.addEventListener("drop", (event) => {
  event.preventDefault();
  form.toggleAttribute("data-dragging", false);
  dropped(event.dataTransfer).then(send, (error) => fail(addCard(""), error.message));
});

addEventListener("beforeunload", (event) => {
  if (document.querySelector("#sending progress")) event.preventDefault();
});
