import { ArgumentError } from "../../index.js";
import { readValues } from "../../io/index.js";
import { UsageError } from "../failures.js";
import { readDataFile } from "../files.js";
import { GENERATE_OPTIONS, generateValues, settingFor } from "../generate.js";
import type { Host } from "../host.js";
import { OPERAND, type Command, type CommandLine } from "../options.js";
import { printValue, type Format } from "../output.js";

const FORMATS: readonly Format[] = ["text", "binary", "npy", "type"];

async function convert(line: CommandLine, host: Host): Promise<void> {
  const { name, bytes } = await readDataFile(line.text("input") ?? "-", host);
  const format =
    line.settings.findLast((setting) => FORMATS.includes(setting.name as Format))?.name ?? "text";
  const types = line.has("as") ? line.all("as") : undefined;
  const values = readValues(bytes, { name, types });
  if (values.length === 0) throw new ArgumentError(`There are no values to convert in ${name}.`);
  for (const value of values) await printValue(value, format as Format, host);
}

export const dataset: Command = {
  name: "dataset",
  summary:
    "Generate random values, or convert values between formats.\n" +
    "With no type given, it converts standard input. A format applies to the values after it.",
  operands: "[TYPE…]",
  options: [
    { name: "text", help: "Write Futhark's text format. This is the default." },
    { name: "binary", letter: "b", help: "Write Futhark's binary format." },
    { name: "npy", help: "Write NumPy's .npy format." },
    { name: "type", letter: "t", help: "Write each value's type in its place." },
    { name: "input", letter: "i", value: "FILE", help: "Convert this file, not standard input." },
    {
      name: "as",
      value: "TYPE",
      help: "The type of the next value to convert, for bare numbers and NumPy arrays.",
    },
    ...GENERATE_OPTIONS,
  ],
  example: "kenaz dataset -b --f32-bounds=-1:1 -g '[1000][3]f32' > points.in",

  async run(line, host) {
    const requests = line.settings.filter(({ name }) => name === "generate" || name === OPERAND);
    if (requests.length === 0) return convert(line, host);
    if (line.has("input") || line.has("as")) {
      throw new UsageError("--input and --as are for converting, and do not go with generated values.");
    }
    for (const [i, value] of generateValues(line, requests).entries()) {
      const format = settingFor(line, requests, requests[i], FORMATS)?.name ?? "text";
      await printValue(value, format as Format, host);
    }
  },
};
