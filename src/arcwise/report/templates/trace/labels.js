// Short labels for drawings. Different texts always get different labels.

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `100px ${getComputedStyle(document.body).fontFamily}`;

/** The width of a text, in ems. */
const emsOf = (text) => ruler.measureText(text).width / 100;

/** Labels of about that many ems. A Chinese letter takes almost two Latin ones' room. */
function fittingLabels(all, ems) {
  const long = all.filter((text) => emsOf(text) > ems);
  const perLetter = Math.max(0.6, ...long.map((text) => emsOf(text) / [...text].length));
  return distinctLabels(all, Math.max(6, Math.round(ems / perLetter)));
}

function clipped(letters, most) {
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : letters.join("");
}

function sharedLength(a, b) {
  const at = a.findIndex((letter, i) => letter !== b[i]);
  return at < 0 ? a.length : at;
}

/** The start of the word that has some position, unless that is more than `reach` back. */
function wordStart(letters, position, reach) {
  const last = Math.min(position, letters.length - 1);
  for (let at = last; at >= Math.max(1, last - reach); at--)
    if (/^([^\p{L}\p{N}][\p{L}\p{N}]|\p{Ll}\p{Lu})$/u.test(letters[at - 1] + letters[at]))
      return at;
  return last <= reach ? 0 : last;
}

/** A text that is too long keeps the part where it differs from the others. */
function distinctLabels(all, most) {
  const spelt = all.map((text) => [...text]);
  const long = spelt.filter((letters) => letters.length > most);
  const shared = (own) =>
    long.filter((each) => each !== own).map((each) => sharedLength(own, each));
  const from = (letters, position, head) => {
    const start = wordStart(letters, position, most - head - 3);
    if (start <= head) return clipped(letters, most);
    return `${letters.slice(0, head).join("")}…${clipped(letters.slice(start), most - head - 1)}`;
  };
  const ways = [
    (letters) => from(letters, long.length > 1 ? Math.min(...shared(letters)) : 0, 0),
    (letters) => from(letters, Math.max(0, ...shared(letters)), 0),
    (letters) => from(letters, Math.max(0, ...shared(letters)), Math.floor(most / 3)),
  ];
  let labels;
  for (const way of ways) {
    labels = spelt.map((letters, i) => (letters.length > most ? way(letters) : all[i]));
    if (new Set(labels).size === labels.length) return labels;
  }
  return labels.map((label, i) =>
    labels.indexOf(label) === labels.lastIndexOf(label)
      ? label
      : `${clipped([...label], most - 3)}#${i + 1}`,
  );
}
