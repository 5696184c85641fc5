import { explain as explainWithoutDevice } from "../../index.js";
import { CONFIG_OPTIONS, configFrom, withContext } from "../config.js";
import type { Command } from "../options.js";
import { ENTRY_OPTION, Program } from "../program.js";

export const explain: Command = {
  name: "explain",
  summary:
    "Show an entry's kernels, what fused, its versions and its tuning parameters.\n" +
    "It compiles for the device that kenaz run would use with the same options.",
  operands: "PROGRAM",
  options: [
    ENTRY_OPTION,
    { name: "no-device", help: "Open no device: compile for a typical one of the backend." },
    ...CONFIG_OPTIONS,
  ],
  example: "kenaz explain matmul.ts --backend webgpu --no-device",

  async run(line, host) {
    const program = await Program.load(line.operands(1)[0], host);
    const entry = program.choose(line);
    const config = await configFrom(line, host, program);
    const text = line.has("no-device")
      ? explainWithoutDevice(entry, config)
      : await withContext(config, (ctx) => ctx.explain(entry));
    await host.write(text);
  },
};
