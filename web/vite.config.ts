import { defineConfig } from "vite";

export default defineConfig({
  // Relative URLs, so that the site works under any path.
  base: "./",
  worker: { format: "es" },
  build: {
    target: "es2022",
    modulePreload: false,
    rolldownOptions: {
      input: { index: "index.html", wakelab: "src/wakelab.ts" },
      output: {
        entryFileNames: ({ name }) => (name === "wakelab" ? "wakelab.js" : "assets/[name]-[hash].js"),
      },
    },
  },
});
