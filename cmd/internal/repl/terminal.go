package repl

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"sync/atomic"
	"syscall"

	"github.com/chzyer/readline"
	"golang.org/x/term"

	"github.com/pacstl/pacstl/cmd/internal/plot"
	"github.com/pacstl/pacstl/cmd/internal/report"
)

const (
	prompt     = "pacstl> "
	morePrompt = "   ...> "
)

// converse runs the session on a terminal.
func (s *session) converse(ctx context.Context, in *os.File) error {
	// The editor has the terminal in raw mode while it waits, even if the process is told to end.
	ctx, stop := signal.NotifyContext(ctx, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	if state, err := term.GetState(int(in.Fd())); err == nil {
		defer term.Restore(int(in.Fd()), state)
	}
	// Ctrl-C must not end the process between one evaluation and the next, either.
	stray := make(chan os.Signal, 1)
	signal.Notify(stray, os.Interrupt)
	defer signal.Stop(stray)

	display, output := s.out, readline.Stdout
	if !report.IsTerminal(display) {
		display, output = s.err, readline.Stderr
	}
	keys := &keyboard{ReadCloser: readline.Stdin}
	tab := &completer{session: s, width: func() int { return plot.Width(display) }}
	// The editor is never closed: that can hang, and it holds nothing between lines.
	editor, err := readline.NewEx(&readline.Config{
		Stdin: keys, Stdout: output, FuncGetWidth: tab.width, AutoComplete: tab,
		HistoryLimit: historyLength, HistorySearchFold: true, EOFPrompt: "\n",
	})
	if err != nil {
		return err
	}
	tab.out = editor.Stdout()
	past := openHistory()
	for _, line := range past.read() {
		editor.SaveHistory(line)
	}

	s.greet()
	for !s.quit && s.broken == nil {
		if editor.SetPrompt(prompt); s.entry.waiting() {
			editor.SetPrompt(morePrompt)
		}
		line, err := await(ctx, editor.Readline)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(err, io.EOF) && keys.deleted.Load():
		case errors.Is(err, readline.ErrInterrupt), errors.Is(err, io.EOF) && s.entry.waiting() && !keys.ended.Load():
			s.entry.text = ""
		case err != nil:
			return nil
		default:
			past.add(line)
			s.respond(ctx, line)
		}
	}
	return s.broken
}

// respond takes a typed line, and runs the entry unless it is unfinished. An
// empty line gives up on one that is.
func (s *session) respond(ctx context.Context, line string) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	if strings.TrimSpace(line) == "" {
		s.flush(ctx)
		s.entry.text = ""
	} else if s.feed(ctx, line); !s.entry.unfinished() {
		s.flush(ctx)
	}
	if ctx.Err() != nil {
		fmt.Fprintln(s.err, "\rinterrupted")
	}
}

func (s *session) greet() {
	s.say("Type a formula or an expression. :help lists the commands, and Ctrl-D leaves.")
	for _, f := range s.loaded {
		s.describeSpecs(f)
	}
	s.describeData()
	if s.data().Tube == nil && s.loaded == nil {
		s.say("Type :example to explore a quadrotor's take-off, or :samples FILE or :tube FILE for your own data.")
	} else if s.data().Tube == nil {
		s.say("Read runs with :samples FILE, or a tube with :tube FILE.")
	}
}

// A keyboard shields the session from two keys that the editor takes for the end
// of input: Ctrl-Space, and Delete on an empty line.
type keyboard struct {
	io.ReadCloser
	deleted atomic.Bool // the last key was Delete
	ended   atomic.Bool // the input has really ended
}

func (k *keyboard) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil {
		n, err = k.ReadCloser.Read(p)
		n = copy(p, bytes.ReplaceAll(p[:n], []byte{0}, nil))
	}
	k.deleted.Store(err == nil && bytes.Contains(p[:n], []byte("\x1b[3")))
	k.ended.Store(err != nil)
	return n, err
}
