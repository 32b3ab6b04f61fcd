export { VideoWriter } from "../app/save/video-writer";
