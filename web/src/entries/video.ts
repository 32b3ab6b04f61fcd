export { Film } from "../app/save/film";
