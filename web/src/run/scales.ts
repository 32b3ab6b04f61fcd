import type { CaseInfo, Field, Filament } from "../engine/api";
import type { Cloud } from "../engine/cloud";
import type { Opened } from "../engine/protocol";
import { nodesOf } from "../filaments";
import { distance, mean } from "../space";

/** The sizes of a flow, against which a quantity that is itself near zero can be judged. */
export interface Scales {
  /** The |ω| that colours and levels are fractions of. */
  vorticity: number;
  /** ∫|ω| dA, or the sum of the filaments' |Γ|. */
  circulation: number;
  /** The root-mean-square distance of |ω| from its centre. */
  length: number;
  /** The vortices' mean length, by which a 3-D integral exceeds its 2-D form. 1 in 2-D. */
  depth: number;
}

type Sizes = Omit<Scales, "vorticity">;

export function measureScales({ frame: { field, cloud, filaments }, info, peak }: Opened): Scales {
  const sizes = cloud ? ofCloud(cloud, info.periods) : field ? ofField(field) : ofFilaments(filaments);
  return { ...sizes, vorticity: peak || 1 };
}

function ofCloud({ total, spread, spacing }: Cloud, periods: CaseInfo["periods"]): Sizes {
  // Along a periodic axis a flow has no size, unless it has no other.
  const open = spread.filter((_, axis) => !periods[axis]);
  const length = Math.hypot(...(open.length > 0 ? open : spread)) || spacing[0];
  const depth = periods[0] ? periods[0][1] - periods[0][0] : 2 * Math.PI * length;
  return { circulation: total / depth || 1, length, depth };
}

function ofFilaments(filaments: Filament[]): Sizes {
  // Along a periodic axis a flow has no size.
  const nodes = filaments.flatMap((filament) =>
    nodesOf(filament).map((node) => (filament.period === 0 ? node : (node.with(0, 0) as typeof node))),
  );
  const middle = mean(nodes);
  const spread = Math.sqrt(nodes.reduce((sum, node) => sum + distance(node, middle) ** 2, 0) / nodes.length);
  const length = Math.max(spread, ...filaments.map(({ radius }) => radius));
  const sum = (value: (filament: Filament) => number) => filaments.reduce((total, each) => total + value(each), 0);
  return {
    circulation: sum(({ circulation }) => Math.abs(circulation)) || 1,
    length,
    depth: sum(({ period }) => Math.abs(period) || 2 * Math.PI * length) / filaments.length,
  };
}

function ofField({ size, spacing, values }: Field): Sizes {
  let [sum, sumX, sumY, sumSquares] = [0, 0, 0, 0];
  values.forEach((value, index) => {
    const weight = Math.abs(value);
    const x = (index % size[0]) * spacing[0];
    const y = Math.floor(index / size[0]) * spacing[1];
    sum += weight;
    sumX += weight * x;
    sumY += weight * y;
    sumSquares += weight * (x * x + y * y);
  });
  // A flow without vorticity has no size of its own.
  return {
    circulation: sum * spacing[0] * spacing[1] || 1,
    length: Math.sqrt(sumSquares / sum - (sumX / sum) ** 2 - (sumY / sum) ** 2) || spacing[0],
    depth: 1,
  };
}
