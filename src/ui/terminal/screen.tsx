import { Box, Text, useInput } from "ink";
import type { ReactElement } from "react";
import type { Line } from "./frame.js";
import { keysOf } from "./keys.js";
import { STYLES } from "./styles.js";
import { visible } from "./wrap.js";

interface Props {
  lines: Line[];
  onKeys(keys: string[]): void;
}

/** All text passes through `visible` here, so no escape sequence in a document reaches the terminal. */
export function Screen({ lines, onKeys }: Props): ReactElement {
  useInput((input, key) => onKeys(keysOf(input, key)));
  const rows = lines.map((line, row) => ({
    row,
    cells: line.map(([text, style], column) => ({ text, style, column })),
  }));
  return (
    <Box flexDirection="column">
      {rows.map(({ row, cells }) => (
        <Box key={row} height={1}>
          <Text wrap="truncate">
            {cells.map(({ text, style, column }) => (
              <Text key={column} {...STYLES[style]}>
                {visible(text)}
              </Text>
            ))}
          </Text>
        </Box>
      ))}
    </Box>
  );
}
