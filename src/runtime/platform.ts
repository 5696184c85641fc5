import type { Driver } from "../devices/device.js";

/** What differs between Node and a browser. Each entry point of the package supplies one. */
export interface Platform {
  readonly drivers: Readonly<Record<"opencl" | "webgpu" | "cpu", Driver>>;
  /** An environment variable, unless it is unset or empty. */
  variable(name: string): string | undefined;
  readonly files?: Files;
}

export interface Files {
  read(path: string): Promise<Uint8Array>;
  write(path: string, data: Uint8Array): Promise<void>;
  /** Makes the folder if need be. Other processes see the old file or the new one, never a part. */
  replace(folder: string, name: string, data: Uint8Array): Promise<void>;
  /** SHA-256, as 64 hexadecimal digits. */
  digest(data: string | Uint8Array): string;
}
