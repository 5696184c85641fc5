// How the tracer holds a value. The IR has only scalars and arrays of scalars, so a value is a tree with an
// atom at each leaf: a leaf under k arrays is a variable of rank k that holds that field of every element.

import type { Atom } from "../ir/nodes.js";
import type { Schema } from "../ir/signature.js";

/**
 * The length of the arrays at one place in a tree. If it is `exact`, they all have that length, which is
 * always so for an array inside no other. If not, each must be measured, and `size` is only declared: it is
 * the size to report when there is none to measure.
 */
export interface Level {
  readonly size: Atom;
  readonly exact: boolean;
}

export interface ScalarTree {
  readonly kind: "scalar";
  readonly atom: Atom;
}

export interface ArrayTree extends Level {
  readonly kind: "array";
  readonly element: Tree;
}

export interface RaggedTree {
  readonly kind: "ragged";
  readonly items: readonly [offsets: ArrayTree, data: ArrayTree];
}

export type ProductTree =
  | { readonly kind: "tuple"; readonly items: readonly Tree[] }
  | { readonly kind: "record"; readonly names: readonly string[]; readonly items: readonly Tree[] };

export type Tree = ScalarTree | ArrayTree | RaggedTree | ProductTree;

/** A leaf, with the size of each array around it. */
export interface Port {
  readonly value: Atom;
  readonly shape: readonly Atom[];
}

export const scalar = (atom: Atom): ScalarTree => ({ kind: "scalar", atom });

export const list = (size: Atom, element: Tree): ArrayTree => ({ kind: "array", size, exact: true, element });

export function childrenOf(tree: Tree): readonly Tree[] {
  return tree.kind === "scalar" ? [] : tree.kind === "array" ? [tree.element] : tree.items;
}

/** `change` must keep the kind of each child. */
export function mapChildren<T extends Tree>(tree: T, change: (child: Tree, k: number) => Tree): T {
  if (tree.kind === "scalar") return tree;
  if (tree.kind === "array") return { ...tree, element: change(tree.element, 0) };
  return { ...tree, items: tree.items.map(change) };
}

export function leavesOf(tree: Tree): Atom[] {
  return tree.kind === "scalar" ? [tree.atom] : childrenOf(tree).flatMap(leavesOf);
}

export function mapLeaves<T extends Tree>(tree: T, change: (leaf: Atom) => Atom): T {
  if (tree.kind === "scalar") return { ...tree, atom: change(tree.atom) };
  return mapChildren(tree, (child) => mapLeaves(child, change));
}

export function withLeaves<T extends Tree>(tree: T, leaves: readonly Atom[]): T {
  let at = 0;
  return mapLeaves(tree, () => leaves[at++]);
}

/** Every array of the tree, each before those inside it. */
export function levelsOf(tree: Tree): ArrayTree[] {
  const inner = childrenOf(tree).flatMap(levelsOf);
  return tree.kind === "array" ? [tree, ...inner] : inner;
}

/** Changes the levels in the order of `levelsOf`. `outermost` says that no array is around this one. */
export function mapLevels<T extends Tree>(
  tree: T,
  change: (level: ArrayTree, k: number, outermost: boolean) => Level,
): T {
  let count = 0;
  const visit = (node: Tree, outermost: boolean): Tree => {
    if (node.kind !== "array") return mapChildren(node, (child) => visit(child, outermost));
    const { size, exact } = change(node, count++, outermost);
    return { kind: "array", size, exact, element: visit(node.element, false) };
  };
  return visit(tree, true) as T;
}

export function portsOf(tree: Tree, shape: readonly Atom[] = []): Port[] {
  if (tree.kind === "scalar") return [{ value: tree.atom, shape }];
  const inner = tree.kind === "array" ? [...shape, tree.size] : shape;
  return childrenOf(tree).flatMap((child) => portsOf(child, inner));
}

/** The value of this schema whose leaves are the rectangular `ports`. */
export function treeOf(schema: Schema, ports: readonly Port[]): Tree {
  let at = 0;
  const array = (element: Schema, depth: number): ArrayTree =>
    list(ports[at].shape[depth], visit(element, depth + 1));
  const visit = (node: Schema, depth: number): Tree => {
    if (node.kind === "scalar") return scalar(ports[at++].value);
    if (node.kind === "array") return array(node.element, depth);
    if (node.kind === "ragged") {
      return { kind: "ragged", items: [array(I32_SCHEMA, depth), array(node.element, depth)] };
    }
    return { ...node, items: node.items.map((item) => visit(item, depth)) };
  };
  return visit(schema, 0);
}

export const I32_SCHEMA: Schema = { kind: "scalar", type: "i32" };

export function schemaOf(tree: Tree): Schema {
  if (tree.kind === "scalar") return { kind: "scalar", type: tree.atom.type };
  if (tree.kind === "array") return { kind: "array", element: schemaOf(tree.element), dimension: "_" };
  if (tree.kind === "ragged") return { kind: "ragged", element: schemaOf(tree.items[1].element) };
  return { ...tree, items: tree.items.map(schemaOf) };
}
