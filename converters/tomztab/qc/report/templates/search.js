// The page holds the first molecules as rows, and all of them as gzipped JSON, which is unpacked on the first search.
const input = document.getElementById("search");
const table = document.getElementById("molecule-table");
const status = document.getElementById("search-status");
const MOST_SHOWN = 200;
let unpacked;

async function unpack() {
  const bytes = Uint8Array.from(atob(table.dataset.all), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const columns = await new Response(stream).json();
  return columns[0].map((_, row) => {
    const cells = columns.map((column) => column[row]);
    return { cells, text: cells.join("\n").toLowerCase() };
  });
}

function asRow({ cells }) {
  const row = document.createElement("tr");
  cells.forEach((text, column) => {
    const cell = row.insertCell();
    cell.textContent = text;
    cell.className = table.tHead.rows[0].cells[column].className;
  });
  return row;
}

input.addEventListener("input", async () => {
  const molecules = await (unpacked ??= unpack());
  const words = input.value.toLowerCase().split(/\s+/);
  const found = molecules.filter(({ text }) => words.every((word) => text.includes(word)));
  table.tBodies[0].replaceChildren(...found.slice(0, MOST_SHOWN).map(asRow));
  const cut = found.length > MOST_SHOWN ? `; the first ${MOST_SHOWN} are shown` : "";
  status.textContent = `${found.length.toLocaleString("en")} of ${molecules.length.toLocaleString("en")} found${cut}.`;
});
input.hidden = false;
