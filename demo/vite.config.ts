import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";

/** A page needs these to share memory with workers. Without them the cpu backend has one thread. */
const headers = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

export default defineConfig({
  resolve: { alias: { kenaz: fileURLToPath(new URL("../src/browser.ts", import.meta.url)) } },
  server: { headers },
  preview: { headers },
});
