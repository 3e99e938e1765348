"""All that each method adds to the portal: pictures, advice, and pages of its own."""
