/** The files that are saved of a simulation. */

import type { Simulation } from "./generated/bindings";

const VTK_FILES = ["field.vti", "filaments.vtp", "particles.vtp", "tracers.vtp", "bodies.vtp", "surface.vtp"];

export function joined(parts: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** The VTK files that the flow has, by name. */
export function vtkOf(simulation: Simulation): Record<string, Uint8Array<ArrayBuffer>> {
  return Object.fromEntries(
    VTK_FILES.flatMap((name) => {
      const parts = simulation.vtk(name);
      return parts.length > 0 ? [[name, joined(parts)]] : [];
    }),
  );
}
