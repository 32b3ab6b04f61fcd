import "../lessons/lesson.css";
import { Exercise } from "../lessons/exercise";
import { isolate } from "../site/isolate";
import { rememberedTheme } from "../site/remembered-theme";

const theme = rememberedTheme.get();
if (theme) {
  document.documentElement.dataset.theme = theme;
  for (const lab of document.querySelectorAll("wake-lab")) lab.setAttribute("theme", theme);
}
for (const [index, section] of document.querySelectorAll<HTMLElement>(".exercise").entries())
  new Exercise(section, index + 1);
isolate({ mayReload: false });
