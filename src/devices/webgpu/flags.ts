// The specification's flag values. Dawn for Node does not put their namespaces on the global object.

export const USAGE = {
  mapRead: 0x1,
  copySource: 0x4,
  copyTarget: 0x8,
  index: 0x10,
  vertex: 0x20,
  uniform: 0x40,
  storage: 0x80,
  indirect: 0x100,
  queryResolve: 0x200,
} as const;

export const MAP_READ = 0x1;
export const COMPUTE_STAGE = 0x4;

export const roundUp = (bytes: number, unit: number): number => Math.ceil(bytes / unit) * unit;
