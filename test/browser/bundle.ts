import { fileURLToPath } from "node:url";
import { build, type BuildOptions } from "esbuild";

export const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** One minified file. A warning fails, as a user would meet it too. */
export async function bundle(options: BuildOptions): Promise<string> {
  const { outputFiles, warnings } = await build({
    bundle: true,
    minify: true,
    format: "esm",
    logLevel: "silent",
    ...options,
    write: false,
  });
  if (warnings.length > 0) throw new Error(warnings.map(({ text }) => text).join("\n"));
  return outputFiles[0].text;
}
