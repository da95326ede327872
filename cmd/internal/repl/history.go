package repl

import (
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/pacstl/pacstl/internal/atomicfile"
	"github.com/pacstl/pacstl/internal/text"
)

// historyLength is how many lines are kept: weeks of work, and read in no time.
const historyLength = 1000

// A history is the file of lines typed in earlier sessions. The editor's own
// would be readable by everyone. A session does without one that it cannot use.
type history struct{ path, last string }

func openHistory() *history {
	if path, ok := os.LookupEnv("PACSTL_HISTORY"); ok {
		return &history{path: path}
	}
	if home, err := os.UserHomeDir(); err == nil {
		return &history{path: filepath.Join(home, ".pacstl_history")}
	}
	return &history{}
}

// read returns the latest lines, and cuts the file down to them once it is twice as long.
func (h *history) read() []string {
	if info, err := os.Stat(h.path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	content, _ := os.ReadFile(h.path)
	all := strings.FieldsFunc(string(content), func(c rune) bool { return c == '\n' || c == '\r' })
	lines := all[max(len(all)-historyLength, 0):]
	if len(all) > 2*historyLength {
		atomicfile.Write(h.path, func(w io.Writer) error {
			_, err := io.WriteString(w, strings.Join(lines, "\n")+"\n")
			return err
		})
	}
	for i, line := range lines {
		lines[i] = text.Printable(strings.ReplaceAll(line, "\t", " "))
	}
	return lines
}

// add appends a line at once, so that sessions side by side lose none.
func (h *history) add(line string) {
	if strings.TrimSpace(line) == "" || line == h.last {
		return
	}
	h.last = line
	if f, err := os.OpenFile(h.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600); err == nil {
		f.WriteString(line + "\n")
		f.Close()
	}
}
