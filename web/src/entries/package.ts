/** `package.js`, which is what `import "wakelab"` gives in a page. */

export * from "./simulation";
export * from "./wakelab";
