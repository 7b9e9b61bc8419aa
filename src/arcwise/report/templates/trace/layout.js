// Where the variables of the graph go. Each layout gives points in the unit square.

function layOut() {
  if (run.board) return fitted(run.board.cells.map(([row, column]) => [column, row]));
  const count = variables.length;
  const circle = variables.map((_, x) => {
    const angle = 2 * Math.PI * ((x - 0.5) / count - 0.25);
    return [Math.cos(angle), Math.sin(angle)];
  });
  const links = new Map();
  for (const { scope } of run.rules) {
    scope.slice(1).forEach((y, i) => links.set([scope[i], y].sort().join(), [scope[i], y]));
  }
  const isDense = links.size > (count * count) / 6;
  return fitted(count <= 12 || isDense ? circle : sprung(circle, [...links.values()]));
}

/** Fruchterman and Reingold's springs (1991), with gravity to hold loose parts near. */
function sprung(points, links) {
  const rounds = 250;
  const length = 1.6 / Math.sqrt(points.length);
  const stiffness = Math.min(1, points.length / Math.max(1, links.length));
  for (let round = 0; round < rounds; round++) {
    const forces = points.map(([x, y]) => [-3 * x, -3 * y]);
    const push = (i, j, strength) => {
      const [dx, dy] = [points[i][0] - points[j][0], points[i][1] - points[j][1]];
      const scale = strength(Math.max(Math.hypot(dx, dy), 0.001));
      forces[i][0] += dx * scale;
      forces[i][1] += dy * scale;
      forces[j][0] -= dx * scale;
      forces[j][1] -= dy * scale;
    };
    const repel = (distance) => (length / distance) ** 2;
    for (let i = 0; i < points.length; i++) for (let j = 0; j < i; j++) push(i, j, repel);
    for (const [i, j] of links) push(i, j, (distance) => (-stiffness * distance) / length);
    const heat = 0.15 * (1 - round / rounds);
    forces.forEach(([dx, dy], i) => {
      const scale = Math.min(0.2, heat / Math.hypot(dx, dy));
      points[i] = [points[i][0] + dx * scale, points[i][1] + dy * scale];
    });
  }
  return points;
}

function fitted(points) {
  const scales = [0, 1].map((axis) => {
    const all = points.map((point) => point[axis]);
    const [least, span] = [Math.min(...all), Math.max(...all) - Math.min(...all)];
    return (at) => (span > 1e-9 ? (at - least) / span : 0.5);
  });
  return points.map(([x, y]) => [scales[0](x), scales[1](y)]);
}
