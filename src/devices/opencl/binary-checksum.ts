// Drivers trust a program binary, and crash on one that is cut short or damaged. So ours end in a checksum.

import { DeviceError } from "../../errors.js";

const CHECKSUM_BYTES = 4;

/** FNV-1a. */
function checksum(bytes: Uint8Array): number {
  let hash = 0x811c9dc5;
  for (let k = 0; k < bytes.length; k++) hash = Math.imul(hash ^ bytes[k], 0x01000193);
  return hash >>> 0;
}

export function seal(binary: Uint8Array): Uint8Array {
  const sealed = new Uint8Array(binary.length + CHECKSUM_BYTES);
  sealed.set(binary);
  new DataView(sealed.buffer).setUint32(binary.length, checksum(binary), true);
  return sealed;
}

export function unseal(sealed: Uint8Array): Uint8Array {
  const length = sealed.length - CHECKSUM_BYTES;
  const binary = sealed.subarray(0, length);
  const view = new DataView(sealed.buffer, sealed.byteOffset, sealed.length);
  if (length > 0 && view.getUint32(length, true) === checksum(binary)) return binary;
  throw new DeviceError("The OpenCL binary is damaged, or was not written by kenaz.");
}
