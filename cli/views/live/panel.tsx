import { Box, Text, useStdout } from "ink";
import { useLayoutEffect } from "react";
import { formatSeconds } from "../../../common/format.js";
import { labelOf } from "../../../project/steps.js";
import { bar, describeActivity, describeBuild, overallFraction, phaseOf, spinner } from "./meters.js";
import type { Activity, Tracker } from "./tracker.js";

interface PanelProps {
  /** Absent once the build is over, which leaves the panel empty. */
  tracker: Tracker | undefined;
  /** Text to print permanently above the panel. */
  history: readonly string[];
  columns: number;
  rows: number;
}

/** What is running now, and how the whole build stands. */
export function Panel({ tracker, history, columns, rows }: PanelProps) {
  const { write } = useStdout();
  // Ink's Static would break long lines, and the paths in them could no longer be copied.
  useLayoutEffect(() => {
    if (history.length > 0) write(`${history.join("\n")}\n`);
  }, [history, write]);
  if (!tracker) return null;
  const activities = tracker.activities();
  // Ink wipes the terminal, scrollback and all, to redraw something as tall as the screen.
  const shown = activities.slice(0, Math.max(0, Math.floor((rows - 4) / 2)));
  const barWidth = Math.max(4, Math.min(24, Math.floor(columns / 8)));
  return (
    <Box flexDirection="column" width={Math.min(columns - 1, 140)}>
      {shown.map((activity) => (
        <ActivityRows key={activity.step.id} tracker={tracker} activity={activity} barWidth={barWidth} />
      ))}
      {shown.length < activities.length && <Text dimColor>{`  and ${activities.length - shown.length} more`}</Text>}
      <Text wrap="truncate">
        <Bar parts={bar(overallFraction(tracker), barWidth, 0)} color="green" /> {describeBuild(tracker)}
      </Text>
    </Box>
  );
}

function ActivityRows({ tracker, activity, barWidth }: { tracker: Tracker; activity: Activity; barWidth: number }) {
  const elapsed = tracker.elapsed(activity);
  const phase = phaseOf(activity);
  return (
    <>
      <Box>
        <Box flexGrow={1}>
          <Text wrap="truncate">
            <Text color="cyan">{spinner(elapsed)}</Text> <Text bold>{labelOf(activity.step)}</Text>
          </Text>
        </Box>
        <Box flexShrink={0} marginLeft={1}>
          <Text wrap="truncate">
            <Bar parts={bar(tracker.fraction(activity), barWidth, elapsed)} color="cyan" />
            {formatSeconds(elapsed).padStart(7)}
          </Text>
        </Box>
      </Box>
      <Text wrap="truncate">
        {"  "}
        {phase !== "" && <Text color="cyan">{`${phase}  `}</Text>}
        <Text dimColor>{describeActivity(tracker, activity)}</Text>
      </Text>
    </>
  );
}

function Bar({ parts: [before, full, after], color }: { parts: [string, string, string]; color: string }) {
  return (
    <>
      <Text dimColor>{before}</Text>
      <Text color={color}>{full}</Text>
      <Text dimColor>{after}</Text>
    </>
  );
}
