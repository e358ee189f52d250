"""From a plan to stretches of work: packages, consolidation, re-planning and differences."""
