package compile

import (
	"maps"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/internal/source/spelling"
)

func TestCompletionKnowsEveryFunction(t *testing.T) {
	want := slices.AppendSeq([]string{"rise", "fall"}, maps.Keys(functions))
	if slices.Sort(want); !slices.Equal(spelling.Functions, want) {
		t.Errorf("spelling.Functions is %v, want %v", spelling.Functions, want)
	}
}
