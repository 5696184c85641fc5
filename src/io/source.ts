// A place in the input, and the errors that name it.

import { ArgumentError } from "../errors.js";
import { bytesOf, decodeWide, END_MARK, type FileContents } from "./encoding.js";
import { decodeBytes } from "../text.js";

export const code = (character: string): number => character.charCodeAt(0);

const TAB = code("\t");
const LINE_FEED = code("\n");
const RETURN = code("\r");
const SPACE = code(" ");
const MINUS = code("-");
const LONGEST_QUOTE = 40;

/** 1 for each byte that can be part of a number or a name. */
export const IN_WORD: Uint8Array = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(/[\w.+-]/.test(String.fromCharCode(byte))),
);

export class Source {
  readonly bytes: Uint8Array;
  /** The input was text in another form, so that any binary value in it is spoilt. */
  readonly recoded: boolean;
  at: number = 0;
  /** False from the first binary value on, where lines mean nothing. */
  countsLines: boolean = true;
  /** Inside brackets, where a word that reaches the end of the input has been cut off. */
  inArray: boolean = false;
  /** Which value is being read, for errors: from 1, or 0 for none. */
  ordinal: number = 0;
  private warned: boolean = false;

  constructor(
    input: FileContents,
    private readonly name: string,
  ) {
    const bytes = bytesOf(input);
    const wide = decodeWide(bytes, name);
    this.bytes = wide === undefined ? bytes : bytesOf(wide);
    this.recoded = wide !== undefined || typeof input === "string";
  }

  get remaining(): number {
    return this.bytes.length - this.at;
  }

  /** Moves past white space and comments, and gives the next byte, or -1 at the end. */
  peek(): number {
    const { bytes } = this;
    while (this.at < bytes.length) {
      const byte = bytes[this.at];
      if (byte === SPACE || (byte >= TAB && byte <= RETURN)) this.at++;
      else if (this.commentAt(this.at)) this.skipLine();
      else if (byte === END_MARK && this.remaining === 1) this.at++;
      else if (byte < 0x80 || !this.skipUnicodeSpace()) return byte;
    }
    return -1;
  }

  /** Moves past `character`, which must come next. */
  expect(character: string): void {
    if (this.peek() !== code(character)) this.unexpected(`"${character}"`);
    this.at++;
  }

  /** Whether the bytes from here are those of `text`, one for each character. */
  startsWith(text: string): boolean {
    for (let i = 0; i < text.length; i++) if (this.bytes[this.at + i] !== text.charCodeAt(i)) return false;
    return true;
  }

  /** The number or name that starts here; empty if none does. */
  word(): string {
    let end = this.at;
    while (IN_WORD[this.bytes[end]] && !this.commentAt(end)) end++;
    return this.text(this.at, end);
  }

  text(start: number, end: number): string {
    return decodeBytes(this.bytes.subarray(start, end));
  }

  fail(cause: string, at: number = this.at): never {
    throw new ArgumentError(this.message(cause, at));
  }

  /** Only the first warning is given, as a file may have the same cause in every number. */
  warn(cause: () => string): void {
    if (!this.warned) console.warn(`kenaz: ${this.message(cause(), this.at)}`);
    this.warned = true;
  }

  unexpected(wanted: string): never {
    if (this.remaining === 0) this.fail(`the input ends too soon: expected ${wanted}`);
    this.fail(`expected ${wanted}, but found ${this.describeNext()}`);
  }

  private message(cause: string, at: number): string {
    const place = this.countsLines ? this.lineAndColumn(at) : `byte ${at}`;
    const subject = this.ordinal > 0 ? `, in value ${this.ordinal}` : "";
    return `${this.name}, ${place}${subject}: ${cause}.`;
  }

  private describeNext(): string {
    const word = this.word();
    if (word) return quote(word);
    const [character] = this.text(this.at, this.at + 4);
    const printable = character !== "\ufffd" && !/\p{C}/u.test(character);
    return printable ? quote(character) : `the byte 0x${this.bytes[this.at].toString(16).padStart(2, "0")}`;
  }

  private commentAt(at: number): boolean {
    return this.bytes[at] === MINUS && this.bytes[at + 1] === MINUS;
  }

  private skipLine(): void {
    const { bytes } = this;
    while (this.at < bytes.length && bytes[this.at] !== LINE_FEED && bytes[this.at] !== RETURN) this.at++;
  }

  /** No-break spaces come with pasted text, and byte-order marks with each of several joined files. */
  private skipUnicodeSpace(): boolean {
    const length = this.bytes[this.at] < 0xe0 ? 2 : 3;
    const blank = /^[\s\u200b]$/.test(this.text(this.at, this.at + length));
    if (blank) this.at += length;
    return blank;
  }

  private lineAndColumn(at: number): string {
    const { bytes } = this;
    let line = 1;
    let column = 1;
    for (let i = this.text(0, 3) === "\ufeff" ? 3 : 0; i < at; i++) {
      const continuesCharacter = (bytes[i] & 0xc0) === 0x80;
      if (bytes[i] === LINE_FEED || (bytes[i] === RETURN && bytes[i + 1] !== LINE_FEED)) {
        line++;
        column = 1;
      } else if (!continuesCharacter) column++;
    }
    return `line ${line}, column ${column}`;
  }
}

/** A piece of the input, fit for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}
