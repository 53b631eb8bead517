"""What runs inside a task. Nothing here is public: its names may change in any release."""
