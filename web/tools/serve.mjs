// Serves the built site until interrupted. Usage: node serve.mjs [PORT]
import { serve } from "./server.mjs";

const port = Number(process.argv[2] ?? 0);
const { url } = await serve({ port }).catch((error) => {
  if (error.code !== "EADDRINUSE") throw error;
  console.log(`Port ${port} is taken; using a free one.`);
  return serve();
});
console.log(`\nwakelab is at ${url} (Ctrl-C stops it)`);
