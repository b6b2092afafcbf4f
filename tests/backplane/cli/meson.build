subdir('partition')
subdir('plan')
