// Parses a command line by a table of options, from which the help is also made.

import { UsageError } from "./failures.js";
import type { Host } from "./host.js";
import { formatTable } from "./table.js";

export interface Option {
  readonly name: string;
  readonly letter?: string;
  readonly alias?: string;
  /** What the help calls its value. Without this it is a flag. */
  readonly value?: string;
  /** Makes the value optional: the next word is taken for it only if it matches. */
  readonly optional?: RegExp;
  readonly help: string;
}

export interface Command {
  readonly name: string;
  readonly summary: string;
  readonly operands: string;
  readonly options: readonly Option[];
  readonly example: string;
  run(line: CommandLine, host: Host): Promise<void>;
}

/** An option as it was given. A flag's value is empty. */
export interface Setting {
  readonly name: string;
  readonly value: string;
}

/** The name of the settings that are not options. */
export const OPERAND = "";

export const HELP: Option = { name: "help", letter: "h", help: "Print this help." };

export class CommandLine {
  /** In the order given. */
  readonly settings: Setting[] = [];

  constructor(
    words: readonly string[],
    private readonly options: readonly Option[],
  ) {
    const rest = [...words];
    for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
      if (word === "--") this.settings.push(...rest.splice(0).map((value) => ({ name: OPERAND, value })));
      else if (word.startsWith("--")) this.takeLong(word, rest);
      else if (word.startsWith("-") && word !== "-") this.takeLetters(word, rest);
      else this.settings.push({ name: OPERAND, value: word });
    }
  }

  has(name: string): boolean {
    return this.text(name) !== undefined;
  }

  /** The last value given for an option. */
  text(name: string): string | undefined {
    return this.all(name).at(-1);
  }

  all(name: string): string[] {
    return this.settings.filter((setting) => setting.name === name).map(({ value }) => value);
  }

  integer(name: string, lowest: number): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (/^\d+$/.test(text) && Number.isSafeInteger(Number(text)) && Number(text) >= lowest)
      return Number(text);
    throw new UsageError(`--${name} needs a whole number of ${lowest} or more, but got "${text}".`);
  }

  choice<T extends string>(name: string, choices: readonly T[]): T | undefined {
    const text = this.text(name);
    if (text === undefined || choices.includes(text as T)) return text as T | undefined;
    throw new UsageError(`--${name} needs one of ${choices.join(", ")}, but got "${text}".`);
  }

  operands(most: number = Infinity): string[] {
    const operands = this.all(OPERAND);
    if (operands.length > most) throw new UsageError(`Unexpected argument "${operands[most]}".`);
    return operands;
  }

  private takeLong(word: string, rest: string[]): void {
    const [spelling, attached] = word.split(/=(.*)/s);
    const option = this.find(spelling, ({ name, alias }) => [name, alias].includes(spelling.slice(2)));
    if (attached !== undefined && !option.value) throw new UsageError(`${spelling} takes no value.`);
    this.take(option, spelling, attached, rest);
  }

  private takeLetters(word: string, rest: string[]): void {
    for (let at = 1; at < word.length; at++) {
      const option = this.find(`-${word[at]}`, ({ letter }) => letter === word[at]);
      if (option.value) return this.take(option, `-${word[at]}`, word.slice(at + 1) || undefined, rest);
      this.settings.push({ name: option.name, value: "" });
    }
  }

  private find(spelling: string, matches: (option: Option) => boolean): Option {
    const option = this.options.find(matches);
    if (!option) throw new UsageError(`Unknown option ${spelling}.`);
    return option;
  }

  private take(option: Option, spelling: string, attached: string | undefined, rest: string[]): void {
    const takesNext = option.optional ? option.optional.test(rest[0] ?? "") : option.value !== undefined;
    const value = attached ?? (takesNext ? rest.shift() : "");
    if (value === undefined) throw new UsageError(`${spelling} needs a value: ${spelling} ${option.value}.`);
    this.settings.push({ name: option.name, value });
  }
}

function spell({ name, letter, alias, value, optional }: Option): string {
  const spellings = `${letter ? `-${letter}, ` : ""}--${name}${alias ? `, --${alias}` : ""}`;
  if (!value) return spellings;
  return optional ? `${spellings}[=${value}]` : `${spellings} ${value}`;
}

export function formatHelp({ name, summary, operands, options, example }: Command): string {
  const table = formatTable([...options, HELP].map((option) => [`  ${spell(option)}`, option.help]));
  const usage = `Usage: kenaz ${name} [options] ${operands}`;
  return `${usage}\n\n${summary}\n\nOptions:\n${table}\n\nExample:\n  ${example}\n`;
}
