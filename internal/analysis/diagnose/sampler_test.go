package diagnose

import "testing"

func TestWarningsTellGroupsFromParameters(t *testing.T) {
	if got, want := summariesNamed([]string{"group 2", "loc.x", "group 7"}), "triplet groups 2 and 7 and for parameter loc.x"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
