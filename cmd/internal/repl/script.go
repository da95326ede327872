package repl

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"time"

	"github.com/pacstl/pacstl/internal/text"
)

const (
	// patience is how long a finished statement waits for a next line that could
	// extend it. A program that drives the session sends none before its answer.
	patience = 50 * time.Millisecond

	maxLine = 2 << 20 // bytes: twice the largest spec
)

// runScript runs the lines of in, and goes on after one that fails. Ctrl-C ends it.
func (s *session) runScript(ctx context.Context, in io.Reader) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	s.script = true

	lines := make(chan string, 1)
	scanner := bufio.NewScanner(text.NewReader(in))
	scanner.Buffer(nil, maxLine)
	go func() {
		defer close(lines)
		for scanner.Scan() {
			select {
			case lines <- text.String(scanner.Bytes()):
			case <-ctx.Done():
				return
			}
		}
	}()

	for !s.quit && s.broken == nil && ctx.Err() == nil {
		var idle <-chan time.Time
		if isCommand(s.entry.text) && s.entry.waiting() {
			s.flush(ctx)
			continue
		} else if s.entry.waiting() && len(lines) == 0 && !s.entry.unfinished() {
			idle = time.After(patience)
		}
		select {
		case <-ctx.Done():
		case <-idle:
			s.flush(ctx)
		case line, more := <-lines:
			if more {
				s.feed(ctx, line)
				continue
			}
			s.flush(ctx)
			if s.quit = true; scanner.Err() != nil && ctx.Err() == nil {
				return fmt.Errorf("%s:%d: %w", stdin, s.entry.lines+1, scanner.Err())
			}
		}
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case s.broken != nil:
		return s.broken
	case s.failed:
		return ErrFailed
	}
	return nil
}
