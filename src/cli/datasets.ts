// The arguments on which bench and autotune time an entry.

import { readArguments, writeBinary } from "../io/index.js";
import { definitionOf } from "../runtime/calls/definition.js";
import { readDataFile, type DataFile } from "./files.js";
import { generateValues } from "./generate.js";
import type { Host } from "./host.js";
import type { CommandLine } from "./options.js";
import type { AnyEntry } from "./program.js";

export interface Dataset {
  readonly name: string;
  readonly args: readonly unknown[];
}

/** Standard input is left alone for an entry with no parameters. */
export async function readDataset(entry: AnyEntry, path: string | undefined, host: Host): Promise<Dataset> {
  if (path === undefined && definitionOf(entry).parameters.length === 0)
    return { name: "no input", args: [] };
  return datasetOf(entry, await readDataFile(path ?? "-", host));
}

function datasetOf(entry: AnyEntry, { name, bytes }: DataFile): Dataset {
  return { name, args: readArguments(entry, bytes, { name }) };
}

/** One for each file after the program, and one for all generated values; with neither, standard input. */
export async function readDatasets(entry: AnyEntry, line: CommandLine, host: Host): Promise<Dataset[]> {
  const datasets: Dataset[] = [];
  for (const path of new Set(line.operands().slice(1))) datasets.push(await readDataset(entry, path, host));
  const requests = line.settings.filter(({ name }) => name === "generate");
  if (requests.length > 0) {
    const bytes = Buffer.concat(generateValues(line, requests).map(writeBinary));
    datasets.push(datasetOf(entry, { name: line.all("generate").join(" "), bytes }));
  }
  return datasets.length > 0 ? datasets : [await readDataset(entry, undefined, host)];
}
