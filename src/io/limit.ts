// The one limit on the size of data, for what is read, expanded or generated.

export const MAX_DATA_BYTES = 2 ** 31;

/** How messages state it. */
export const DATA_LIMIT = "the limit of 2 GiB";
