"""Lists of users and of branches: from a file to a plan that is shown, and then carried out."""
