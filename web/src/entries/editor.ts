export { createEditor } from "../app/editor/code-view";
