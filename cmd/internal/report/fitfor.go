package report

import (
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/runtime/tailor"
)

// choice says what the specs chose, if the tube was fitted for some.
func (r Fit) choice(line lineWriter) {
	c := r.For
	if c == nil {
		return
	}
	line("for", "the specs read %s", text.List(c.Signals))
	if c.Angles != nil {
		line("", "unwrapped, since they read it only as an angle: %s", text.List(c.Angles))
	}
	for _, derived := range c.Derived {
		line("", "%s has a dimension of its own", derived)
	}
	switch {
	case c.Sets:
		line("", "the boxes stop at the specs' thresholds, and hold %d of the %d training runs", c.Covered, r.Training)
	case c.Unused != nil:
		line("", "the specs did not choose the sets: %s", Message(c.Unused))
	}
}

type choiceJSON struct {
	Signals []string `json:"signals"`
	Angles  []string `json:"angles,omitempty"`
	Derived []string `json:"derived,omitempty"`
	Covered int      `json:"covered,omitempty"`
	Dropped []string `json:"dropped,omitempty"`
	Unused  string   `json:"unused,omitempty"`
}

func choiceOf(c *tailor.Choice) *choiceJSON {
	if c == nil {
		return nil
	}
	return &choiceJSON{c.Signals, c.Angles, c.Derived, c.Covered, c.Dropped, Message(c.Unused)}
}
