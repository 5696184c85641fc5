// Small helpers for the document. Text always goes in as text.

export function find<E extends HTMLElement = HTMLElement>(selector: string, root: ParentNode = document): E {
  const element = root.querySelector<E>(selector);
  if (!element) throw new Error(`The page has no ${selector}.`);
  return element;
}

export function button(label: string, action: () => void): HTMLButtonElement {
  const element = document.createElement("button");
  element.textContent = label;
  element.addEventListener("click", action);
  return element;
}

/** One pattern serves TypeScript, WGSL and OpenCL C. A group's name is its class in the style sheet. */
const TOKEN = new RegExp(
  [
    /(?<comment>\/\/.*|\/\*[^]*?\*\/)/,
    /(?<string>"[^"\n]*")/,
    /(?<keyword>[@#]\w+|\b(?:break|const|do|else|export|fn|for|from|function|goto|if|import|let|loop|return|struct|type|var|while|(?:__)?(?:kernel|global|local))\b)/,
    /(?<type>\b(?:[iufF](?:32|64)|bool|void|u?(?:int|long|char)|float|vec3u)\b)/,
    /(?<number>\b\d[\w.]*)/,
    /(?<call>\b\w+(?=\())/,
    /\w+|[^]/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "g",
);

export function showCode(target: HTMLElement, code: string): void {
  const pieces = document.createDocumentFragment();
  for (const { 0: text, groups = {} } of code.matchAll(TOKEN)) {
    const className = Object.keys(groups).find((name) => groups[name] !== undefined);
    pieces.append(
      className ? Object.assign(document.createElement("span"), { className, textContent: text }) : text,
    );
  }
  pieces.normalize();
  target.replaceChildren(pieces);
  target.scrollTo(0, 0);
}
